// Schedules a slot with the installed library alone.
#include "lib/cell/cell.h"

int main() {
  noma::StatusOr<noma::Cell> cell = noma::Cell::Create({.policy = "bms", .max_group = 2});
  const noma::SlotReport report{.time = {.frame = 0, .slot = 0},
                                .packets = {{.device = 1, .bits = 20'000, .deadline_slot = 5},
                                            {.device = 2, .bits = 20'000, .deadline_slot = 5}},
                                .channels = {{.devices = {1, 2}, .snr_db = {10, 20}}}};
  if (!cell.ok() || !cell->Schedule(report).ok()) return 1;
  for (const noma::Grant& grant : cell->decision().grants) {
    fmt::print("device {} at {:.1f} dB\n", grant.device, grant.sinr_db);
  }
}
