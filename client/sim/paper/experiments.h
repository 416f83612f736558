// The paper's experiments, run again. Each yields one CSV file, described in docs/paper.md.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "client/sim/paper/published.h"
#include "client/sim/statistics.h"
#include "lib/base/status.h"

namespace noma {

struct PaperSettings {
  int runs = 1000;         // Frames for each single-frame point.
  int learning_runs = 20;  // Runs of 100 rounds for each learning point.
  int split_runs = 10;     // Frames for each point of opt-split, which is far slower than opt.
  uint64_t seed = 1;
  int threads = 1;
  std::function<void(double fraction_done)> on_progress = [](double) {};  // Called by any thread.
};

// A published mean NSD and ours.
struct PaperPoint {
  std::string series;
  double published = 0;
  double ours = 0;
};

struct Reproduction {
  std::string csv;
  std::vector<PaperPoint> points;
};

StatusOr<Reproduction> ReproduceSingleFrame(const std::vector<PublishedFigure>& figures,
                                            const PaperSettings& settings);
StatusOr<Reproduction> ReproduceRunningTime(const PaperSettings& settings);

// Not in the paper: the bounds of opt-split beside the published opt, on the curves that have more
// than 20 slots.
StatusOr<Reproduction> MeasureSplitPackets(const PaperSettings& settings);

StatusOr<Reproduction> ReproduceLearning(const PaperSettings& settings);
StatusOr<Reproduction> ReproducePowerPerFrame(const PaperSettings& settings);

// Not in the paper: every learner beside the optimum of the full program, in a small cell.
StatusOr<Reproduction> MeasureOptimumGap(const PaperSettings& settings);

// The two fields "ours,ci95". The second is empty for a single value.
inline std::string MeanAndCi95(const SampleMean& sample) {
  const std::optional<double> ci95 = sample.ci95();
  return fmt::format("{:.6g},{}", sample.mean(), ci95 ? fmt::format("{:.3g}", *ci95) : "");
}

}  // namespace noma
