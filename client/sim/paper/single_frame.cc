#include <algorithm>

#include "client/sim/compare/comparison.h"
#include "client/sim/paper/experiments.h"
#include "lib/experiment/frame_player.h"
#include "lib/offline/time_budget.h"

namespace noma {
namespace {

// With many slots the published opt is not the one-slot optimum; see docs/paper.md.
std::string SeriesOf(const std::string& policy, const Scenario& scenario) {
  if (policy != "opt") return policy;
  return scenario.slots <= 20 ? "opt, up to 20 slots" : "opt, over 20 slots";
}

void AddSingleFramePoint(const std::string& figure, const Scenario& scenario,
                         std::optional<double> published, const PolicyScore& score,
                         Reproduction& reproduction) {
  const auto frames = static_cast<double>(score.nsd.size());
  const std::string bounds = score.policy == "opt"
                                 ? fmt::format("{},{:.6g},{:.6g}", score.unproven_frames,
                                               score.upper_bound / frames, score.servable / frames)
                                 : ",,";
  reproduction.csv +=
      fmt::format("{},{},{},{},{},{},{},{},{},{}\n", figure, score.policy, scenario.devices,
                  scenario.slots, scenario.max_group, scenario.max_packet_kbits, scenario.power_dbm,
                  published ? fmt::format("{}", *published) : "", MeanAndCi95(score.nsd), bounds);
  if (!published) return;
  reproduction.points.push_back({SeriesOf(score.policy, scenario), *published, score.nsd.mean()});
}

// Times batches, since reading the clock costs about as much as a frame of bms.
StatusOr<SampleMean> SecondsPerFrame(const Scenario& scenario, const std::string& policy,
                                     int frames) {
  constexpr int kFramesPerBatch = 20;
  CellConfig cell = CellConfigOf(scenario);
  cell.policy = policy;
  NOMA_ASSIGN_OR_RETURN(const std::unique_ptr<Player> player, Player::Create(cell, {}));
  SampleMean seconds;
  std::vector<FrameReports> batch(kFramesPerBatch);
  for (int first = 0; first < frames; first += kFramesPerBatch) {
    for (int i = 0; i < kFramesPerBatch; ++i) GenerateFrame(scenario, first + i, batch[i]);
    const double start = TimeBudget::ThreadSeconds();
    NOMA_RETURN_IF_ERROR(player->Play(batch, /*threads=*/1).status());
    seconds.Add((TimeBudget::ThreadSeconds() - start) / kFramesPerBatch);
  }
  return seconds;
}

}  // namespace

StatusOr<Reproduction> ReproduceSingleFrame(const std::vector<PublishedFigure>& figures,
                                            const PaperSettings& settings) {
  Reproduction reproduction{
      "figure,policy,devices,slots,max_group,max_packet_kbits,power_dbm,published,ours,ci95,"
      "unproven_frames,upper_bound,servable\n"};
  double scenarios = 0;
  for (const PublishedFigure& figure : figures) {
    scenarios += figure.families.size() * figure.xs.size();
  }
  int scenarios_done = 0;
  ComparisonSettings comparing{.threads = settings.threads, .on_progress = [&](double fraction) {
                                 settings.on_progress((scenarios_done + fraction) / scenarios);
                               }};
  for (const PublishedFigure& figure : figures) {
    for (auto [scenario, curves] : figure.families) {
      scenario.seed = settings.seed;
      comparing.policies.clear();
      for (const PublishedCurve& curve : curves) comparing.policies.push_back(curve.name);
      for (size_t at = 0; at < figure.xs.size(); ++at, ++scenarios_done) {
        figure.set_x(scenario, figure.xs[at]);
        NOMA_ASSIGN_OR_RETURN(
            const Comparison scores,
            CompareOnScenario(scenario, CellConfigOf(scenario), settings.runs, comparing));
        for (size_t i = 0; i < curves.size(); ++i) {
          const std::vector<double>& values = curves[i].values;
          AddSingleFramePoint(figure.name, scenario,
                              values.empty() ? std::nullopt : std::optional(values[at]), scores[i],
                              reproduction);
        }
      }
    }
  }
  return reproduction;
}

StatusOr<Reproduction> ReproduceRunningTime(const PaperSettings& settings) {
  Reproduction reproduction{"policy,devices,slots,max_group,published,ours,ci95\n"};
  const std::vector<PublishedTiming> timings = PublishedTimings();
  double timings_done = 0;
  for (auto [scenario, seconds_per_frame] : timings) {
    scenario.seed = settings.seed;
    for (const auto& [policy, published] : seconds_per_frame) {
      NOMA_ASSIGN_OR_RETURN(const SampleMean ours,
                            SecondsPerFrame(scenario, policy, settings.runs));
      reproduction.csv +=
          fmt::format("{},{},{},{},{},{}\n", policy, scenario.devices, scenario.slots,
                      scenario.max_group, published, MeanAndCi95(ours));
    }
    settings.on_progress(++timings_done / timings.size());
  }
  return reproduction;
}

}  // namespace noma
