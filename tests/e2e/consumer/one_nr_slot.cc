// Schedules a slot of an NR cell with the installed library alone.
#include "lib/nr/cell.h"
#include "lib/nr/config.h"

int main() {
  noma::CellConfig config = noma::NrCellConfig({.prbs = 24});
  config.grant_lead_slots = 4;
  const noma::StatusOr<std::unique_ptr<noma::NrCell>> created = noma::NrCell::Create(config);
  if (!created.ok()) return 1;
  noma::NrCell& cell = **created;

  noma::NrReport report;
  report.time = {.frame = 0, .slot = 18};
  report.arrivals.Add(7, 32);
  report.channels.Add(7, 25);
  if (!cell.Schedule(report).ok()) return 1;
  const noma::NrDecision& decision = cell.decision();
  for (const noma::NrGrant& grant : decision.grants) {
    fmt::print("device {} in frame {} slot {}: {} bits\n", grant.device, decision.time.frame,
               decision.time.slot, grant.tbs_bits);
  }
}
