#include "lib/simulation/capacity.h"

#include <algorithm>
#include <cmath>

#include "lib/base/check.h"
#include "lib/simulation/local_nr_cell.h"

namespace noma {

StatusOr<NrScore> RunLoadTrial(const LoadTrial& trial, NrSource& source) {
  NOMA_DCHECK(trial.setup.cell.nr.has_value());
  NOMA_ASSIGN_OR_RETURN(LocalNrCell cell, LocalNrCell::Create(trial.setup.cell, trial.agents));
  const CellConfig& config = trial.setup.cell;
  const int64_t end_of_counting = trial.slots - config.nr->delay_budget_slots;
  NrScorer scorer;
  NrNetwork network(trial.setup, trial.seed, /*replays_feedback=*/false,
                    [&](const PacketFate& packet) {
                      const int slot = SlotsBetween({}, packet.arrival, config.slots_per_frame);
                      if (slot >= trial.warm_up_slots && slot < end_of_counting) scorer.Add(packet);
                    });
  NrReport input;
  NrReport report;
  for (int64_t slot = 0; slot < trial.slots; ++slot) {
    NOMA_ASSIGN_OR_RETURN(const bool has_input, source.Next(input));
    if (!has_input) break;
    network.Report(input, report);
    NOMA_RETURN_IF_ERROR(cell.Schedule(report));
    network.Accept(cell.cell().decision());
  }
  network.Finish();
  return scorer.Summarize(network);
}

StatusOr<Capacity> FindCapacity(const std::function<StatusOr<NrScore>(double load)>& run,
                                std::optional<double> guess) {
  constexpr double kLightestLoad = 1.0 / 1024;
  constexpr double kHeaviestLoad = 64;
  constexpr double kResolution = 1.006;
  Capacity carried;
  std::optional<double> too_heavy;
  double step = guess ? 1.02 : 2;
  for (double load = guess.value_or(1); load >= kLightestLoad && load <= kHeaviestLoad;
       step = std::min(step * step, 2.0)) {
    NOMA_ASSIGN_OR_RETURN(const NrScore score, run(load));
    if (IsWithinCapacity(score)) {
      carried = {load, score};
    } else {
      too_heavy = load;
      if (carried.load == 0) carried.score = score;
    }
    if (!too_heavy) {
      load *= step;
    } else if (carried.load == 0) {
      load /= step;
    } else if (*too_heavy > kResolution * carried.load) {
      load = std::sqrt(carried.load * *too_heavy);
    } else {
      break;
    }
  }
  return carried;
}

}  // namespace noma
