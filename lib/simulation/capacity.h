// The capacity of an NR cell: the highest load, in packets for each PRB of each uplink slot, that
// loses at most 1% of all packets and 5% of those of the weakest tenth of the devices.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "lib/learning/fleet.h"
#include "lib/simulation/nr_score.h"
#include "lib/simulation/nr_source.h"

namespace noma {

struct LoadTrial {
  NrSetup setup;
  std::optional<FleetConfig> agents;
  uint64_t seed = 1;
  int64_t slots = 1500;
  // Packets of these slots, and of the last delay budget, are not counted.
  int64_t warm_up_slots = 500;
};

// Plays `source`, which starts in frame 0 and has every slot, through a cell in this process.
StatusOr<NrScore> RunLoadTrial(const LoadTrial& trial, NrSource& source);

inline bool IsWithinCapacity(const NrScore& score) {
  return score.packets > 0 && score.loss <= 0.01 && score.weakest_tenth_loss <= 0.05;
}

struct Capacity {
  double load = 0;  // 0 if even the lightest load loses too much.
  NrScore score;    // At that load, or at the lightest.
};

// Brackets the capacity by doubling or halving from a load of 1, and then bisects to within 0.6%.
// From a `guess` the steps start small, which saves most of the runs if it is near.
StatusOr<Capacity> FindCapacity(const std::function<StatusOr<NrScore>(double load)>& run,
                                std::optional<double> guess = std::nullopt);

// About how many runs that takes without a guess.
inline constexpr int kRunsPerCapacity = 9;

}  // namespace noma
