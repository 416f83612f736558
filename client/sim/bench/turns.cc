#include "client/sim/bench/turns.h"

#include "client/sim/console.h"

namespace noma {

StatusOr<BenchTimes> PlayTurns(const TurnPlan& plan, BenchRig& rig, const CellConfig& cell,
                               const std::string& cell_id, const StopSignal& stop,
                               const PlayTurn& play) {
  BenchTimes times{.slots = plan.slots};
  std::optional<BenchTimes::Memory>& memory = times.server_memory;
  if (const std::optional<int64_t> bytes = rig.ServerResidentBytes())
    memory = {.idle_bytes = *bytes};
  NOMA_RETURN_IF_ERROR(rig.AddCell(cell, cell_id));

  BenchTimers timers;
  NOMA_RETURN_IF_ERROR(play(plan.warm_up_slots, timers));
  timers = {.server = RoundTripTimer(plan.pace), .echo = RoundTripTimer(plan.pace)};
  Progress progress("measuring");
  for (int64_t done = 0; done < plan.slots; done += plan.slots_per_turn) {
    if (stop.requested()) return absl::CancelledError("interrupted");
    NOMA_RETURN_IF_ERROR(play(std::min(plan.slots_per_turn, plan.slots - done), timers));
    if (memory && done <= plan.slots / 2 && plan.slots / 2 < done + plan.slots_per_turn) {
      memory->halfway_bytes = *rig.ServerResidentBytes();
    }
    progress.Update(Per(done, plan.slots));
  }

  if (memory) memory->final_bytes = *rig.ServerResidentBytes();
  if (timers.cell.count() > 0) times.cell_us = timers.cell.Summarize();
  times.round_trip_us = timers.server.latencies().Summarize();
  times.echo_us = timers.echo.latencies().Summarize();
  if (plan.pace.period_us)
    times.late_share = {timers.server.late_share(), timers.echo.late_share()};
  return times;
}

}  // namespace noma
