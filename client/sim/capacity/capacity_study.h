// The load that each policy carries in an NR cell, as the mean of independent searches.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/sim/capacity/trace_channels.h"
#include "client/sim/nr_flags.h"
#include "client/sim/sweep/study.h"

namespace noma {

struct CapacityOptions {
  NrScenario scenario;                // Run r has its seed + r. Its load and frames are unused.
  std::vector<std::string> policies;  // All of them if empty.
  std::optional<std::string> learner;
  int runs = 3;
  int run_slots = 1500;
  int warm_up_slots = 500;
  int threads = 1;
};

// With `channels`, they replace the scenario's devices and SNRs.
StatusOr<std::unique_ptr<Study>> CapacityStudy(const NrSetup& setup,
                                               std::optional<TraceChannels> channels,
                                               CapacityOptions options);

}  // namespace noma
