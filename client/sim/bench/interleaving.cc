#include "client/sim/bench/interleaving.h"

#include "client/sim/console.h"
#include "lib/base/check.h"

namespace noma {

StatusOr<BenchTimes> RunInterleaved(const BatchPlan& plan, BenchEndpoints& endpoints,
                                    const CellConfig& cell, const std::string& cell_id,
                                    const StopSignal& stop, const RunBatch& run_batch) {
  NOMA_DCHECK(plan.slots > 0 && plan.slots_per_batch > 0);
  BenchTimes times{.slots = plan.slots};
  std::optional<BenchTimes::Memory>& memory = times.server_memory;
  if (const std::optional<int64_t> bytes = endpoints.ServerResidentBytes())
    memory = {.idle_bytes = *bytes};
  NOMA_RETURN_IF_ERROR(endpoints.AddCell(cell, cell_id));

  BenchTimers timers;
  NOMA_RETURN_IF_ERROR(run_batch(plan.warm_up_slots, timers));
  timers = {.server = RoundTripTimer(plan.pace), .echo = RoundTripTimer(plan.pace)};
  Progress progress("measuring");
  for (int64_t done = 0; done < plan.slots; done += plan.slots_per_batch) {
    if (stop.requested()) return absl::CancelledError("interrupted");
    NOMA_RETURN_IF_ERROR(run_batch(std::min(plan.slots_per_batch, plan.slots - done), timers));
    if (memory && done <= plan.slots / 2 && plan.slots / 2 < done + plan.slots_per_batch) {
      memory->halfway_bytes = *endpoints.ServerResidentBytes();
    }
    progress.Update(Per(done, plan.slots));
  }

  if (memory) memory->final_bytes = *endpoints.ServerResidentBytes();
  if (timers.cell.count() > 0) times.cell_us = timers.cell.Summarize();
  times.round_trip_us = timers.server.latencies().Summarize();
  times.echo_us = timers.echo.latencies().Summarize();
  if (plan.pace.period_us)
    times.late_share = {timers.server.late_share(), timers.echo.late_share()};
  return times;
}

}  // namespace noma
