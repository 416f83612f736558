#include <atomic>

#include "client/sim/paper/experiments.h"
#include "lib/base/text.h"
#include "lib/experiment/parallel.h"
#include "lib/offline/offline_policies.h"

namespace noma {
namespace {

struct PublishedOptPoint {
  std::string figure;
  Scenario scenario;
  double nsd = 0;
};

// Every point of each published opt curve that has a point with more than 20 slots.
std::vector<PublishedOptPoint> OptPointsWithManySlots() {
  std::vector<PublishedOptPoint> points;
  for (const PublishedFigure& figure : PublishedFigures()) {
    for (auto [scenario, curves] : figure.families) {
      const PublishedCurve* const opt = FindByName(curves, "opt");
      figure.set_x(scenario, figure.xs.back());
      if (opt == nullptr || scenario.slots <= 20) continue;
      for (size_t at = 0; at < opt->values.size(); ++at) {
        figure.set_x(scenario, figure.xs[at]);
        points.push_back({figure.name, scenario, opt->values[at]});
      }
    }
  }
  return points;
}

struct SplitFrameScore {
  int whole = 0;  // Served by opt.
  int split = 0;
  int upper_bound = 0;
};

StatusOr<SplitFrameScore> ScoreSplitFrame(const Scenario& scenario, FrameNumber frame) {
  std::vector<SlotReport> reports;
  GenerateFrame(scenario, frame, reports);
  const auto schedule = [&](std::string_view policy) -> StatusOr<OfflineFrame> {
    CellConfig cell = CellConfigOf(scenario);
    cell.policy = policy;
    NOMA_ASSIGN_OR_RETURN(OfflineScheduler scheduler, OfflineScheduler::Create(cell));
    return scheduler.Schedule(reports);
  };
  NOMA_ASSIGN_OR_RETURN(const OfflineFrame whole, schedule("opt"));
  NOMA_ASSIGN_OR_RETURN(const OfflineFrame split, schedule("opt-split"));
  return SplitFrameScore{whole.result.nsd, split.result.nsd, split.upper_bound};
}

std::string SplitRow(const PublishedOptPoint& point, std::span<const SplitFrameScore> scores) {
  SampleMean whole;
  SampleMean split;
  SampleMean upper_bound;
  int unproven = 0;
  for (const SplitFrameScore& score : scores) {
    whole.Add(score.whole);
    split.Add(score.split);
    upper_bound.Add(score.upper_bound);
    unproven += score.split < score.upper_bound;
  }
  const Scenario& scenario = point.scenario;
  return fmt::format("{},{},{},{},{},{},{},{:.6g},{},{},{}\n", point.figure, scenario.devices,
                     scenario.slots, scenario.max_group, scenario.max_packet_kbits,
                     scenario.power_dbm, point.nsd, whole.mean(), MeanAndCi95(split),
                     MeanAndCi95(upper_bound), unproven);
}

}  // namespace

StatusOr<Reproduction> MeasureSplitPackets(const PaperSettings& settings) {
  const std::vector<PublishedOptPoint> points = OptPointsWithManySlots();
  const int runs = settings.split_runs;
  std::vector<SplitFrameScore> scores(points.size() * runs);
  std::atomic<int> done = 0;
  NOMA_RETURN_IF_ERROR(ParallelFor(std::ssize(scores), settings.threads, [&](int64_t i) -> Status {
    Scenario scenario = points[i / runs].scenario;
    scenario.seed = settings.seed;
    NOMA_ASSIGN_OR_RETURN(scores[i], ScoreSplitFrame(scenario, i % runs));
    settings.on_progress(static_cast<double>(++done) / scores.size());
    return OkStatus();
  }));
  Reproduction reproduction{
      "figure,devices,slots,max_group,max_packet_kbits,power_dbm,published,opt,ours,ci95,"
      "upper_bound,upper_bound_ci95,unproven_frames\n"};
  for (size_t i = 0; i < points.size(); ++i) {
    reproduction.csv += SplitRow(points[i], std::span(scores).subspan(i * runs, runs));
  }
  return reproduction;
}

}  // namespace noma
