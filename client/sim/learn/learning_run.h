// A fleet of learners against a real Cell, round after round, averaged over independent runs.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "client/sim/learn/structure.h"
#include "lib/cell/settings.h"
#include "lib/simulation/paper_scenario.h"

namespace noma {

// The defaults are the paper's.
struct LearningSetup {
  Scenario scenario = {.frames = 20};  // Its frames make one round.
  Structure structure;
  bool same_channels = false;  // Every round repeats the first one's channels and packets.
  SettingValues cell;          // Changes to LearningCellOf(scenario), such as {"charge", "grant"}.
  std::string learner = "pl";
  std::optional<double> learning_rate;  // As in LearnerSettings.
  std::optional<double> exploration;
  int rounds = 100;
  int runs = 10;
  int last_rounds = 10;  // How many the summary covers; all of them if there are fewer.
};

// The scenario's cell, with the battery that reproduces the paper and its power as the maximum.
CellConfig LearningCellOf(const Scenario& scenario);

// Everything is a mean over the runs.
struct LearningResult {
  std::vector<double> nsd_per_round;
  int64_t places_per_round = 0;

  // The rest is also a mean over the last rounds.
  int last_rounds = 0;
  double mean_nsd = 0;
  std::vector<double> mean_nsd_per_run;
  double packets_offered = 0;
  double energy_j = 0;
  // What one device pays for in each frame of a round: the power chosen or, if the cell charges
  // grants, the power transmitted.
  std::vector<double> power_per_frame_w;
};

// The result does not depend on `threads`. Any of them may call `on_progress`.
StatusOr<LearningResult> RunLearning(
    const LearningSetup& setup, int threads,
    const std::function<void(double fraction_done)>& on_progress = {});

// The same for either kind of cell. `play_run` reports the result of each of its frames.
using OnResult = std::function<void(const FrameResult&)>;
StatusOr<LearningResult> AverageLearningRuns(
    const LearningSetup& setup, const CellConfig& config, int threads,
    const std::function<void(double fraction_done)>& on_progress,
    const std::function<Status(int run, const OnResult&)>& play_run);

}  // namespace noma
