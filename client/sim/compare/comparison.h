// Several policies on the same frames. Results do not depend on the number of threads, unless an
// offline policy runs into its time limit.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "client/sim/statistics.h"
#include "lib/experiment/frame_player.h"
#include "lib/simulation/device_shares.h"
#include "lib/simulation/paper_scenario.h"
#include "lib/trace/trace_reader.h"

namespace noma {

inline constexpr int kMaxComparisonRuns = 1'000'000'000;

struct ComparisonSettings {
  std::vector<std::string> policies;
  PlayerSettings player;  // The receiver of run r has its seed + r.
  int threads = 1;
  std::function<void(double fraction_done)> on_progress = [](double) {};  // Called by any thread.
};

struct PolicyScore {
  std::string policy;
  SampleMean nsd;  // A value for each frame.
  // Fewer than the frames where a trace holds one channel sample over several of them.
  int64_t independent_frames = 0;
  std::optional<double> nsd_ci95;
  int64_t packets = 0;
  int64_t served = 0;
  double sent_j = 0;     // By the granted transmissions.
  double charged_j = 0;  // To the batteries, by the cell's rule.
  DeviceShares shares;

  // From an offline policy only.
  int64_t upper_bound = 0;
  int64_t servable = 0;
  int64_t unproven_frames = 0;
};

// A score for each policy, in the order asked for.
using Comparison = std::vector<PolicyScore>;

// Gets the scores of one run alone, without intervals. Called in order, on the caller's thread.
using OnRunScored = std::function<void(int run, const Comparison& scores)>;

// Refuses a policy that is unknown, or that does not fit the cell or the receiver.
Status CheckPolicies(const CellConfig& cell, const ComparisonSettings& settings);

// Each run is a fresh cell that plays the scenario's next `scenario.frames` frames.
StatusOr<Comparison> CompareOnScenario(const Scenario& scenario, const CellConfig& cell, int runs,
                                       const ComparisonSettings& settings,
                                       const OnRunScored& on_run = nullptr);

// Leaves out the trace's decode failures, since they apply only to the recorded policy's grants.
StatusOr<Comparison> CompareOnTrace(TraceReader& trace, const ComparisonSettings& settings);

}  // namespace noma
