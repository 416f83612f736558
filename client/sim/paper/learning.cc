#include <atomic>

#include "client/sim/learn/learning_run.h"
#include "client/sim/paper/experiments.h"
#include "lib/experiment/parallel.h"
#include "lib/learning/learners.h"
#include "lib/offline/full_program.h"

namespace noma {
namespace {

// One setup, with a sample for each run so that every mean has an interval.
struct LearnedSamples {
  SampleMean nsd;
  std::vector<SampleMean> power_per_frame_w;
};

StatusOr<std::vector<LearnedSamples>> LearnEach(const std::vector<LearningSetup>& setups,
                                                const PaperSettings& settings) {
  const int runs = settings.learning_runs;
  std::vector<LearningResult> results(setups.size() * runs);
  std::atomic<int> done = 0;
  NOMA_RETURN_IF_ERROR(ParallelFor(std::ssize(results), settings.threads, [&](int64_t i) -> Status {
    LearningSetup setup = setups[i / runs];
    setup.runs = 1;
    setup.scenario.seed = Random(settings.seed).Fork(i % runs).Bits();
    NOMA_ASSIGN_OR_RETURN(results[i], RunLearning(setup, /*threads=*/1));
    settings.on_progress(static_cast<double>(++done) / results.size());
    return OkStatus();
  }));
  std::vector<LearnedSamples> samples(setups.size());
  for (size_t i = 0; i < results.size(); ++i) {
    LearnedSamples& sample = samples[i / runs];
    const std::vector<double>& powers_w = results[i].power_per_frame_w;
    sample.nsd.Add(results[i].mean_nsd);
    sample.power_per_frame_w.resize(powers_w.size());
    for (size_t frame = 0; frame < powers_w.size(); ++frame) {
      sample.power_per_frame_w[frame].Add(powers_w[frame]);
    }
  }
  return samples;
}

LearningSetup PaperSetupOf(std::string_view learner, int devices) {
  LearningSetup setup{.learner = std::string(learner)};
  setup.scenario.devices = devices;
  return setup;
}

// Small enough for the full program. Its 24 levels of battery equal its 24 places in a round.
constexpr Scenario kSmallCell = {.devices = 8, .slots = 3, .frames = 4, .bandwidth_hz = 30'000};

// The optimum of rounds drawn like those that the learners play.
StatusOr<std::vector<FullSolution>> SolveSmallRounds(bool packets_span_slots,
                                                     const PaperSettings& settings) {
  constexpr int kRoundsPerRun = 5;
  Scenario scenario = kSmallCell;
  scenario.seed = settings.seed;
  std::vector<FullSolution> solutions;
  for (int round = 0; round < settings.learning_runs * kRoundsPerRun; ++round) {
    std::vector<SlotReport> reports;
    std::vector<SlotReport> frame_reports;
    for (int frame = 0; frame < scenario.frames; ++frame) {
      GenerateFrame(scenario, round * scenario.frames + frame, frame_reports);
      reports.insert(reports.end(), frame_reports.begin(), frame_reports.end());
    }
    NOMA_ASSIGN_OR_RETURN(solutions.emplace_back(),
                          SolveFullProgram(LearningCellOf(scenario), reports,
                                           {.packets_span_slots = packets_span_slots}));
    settings.on_progress((round + 1.0) / settings.learning_runs / kRoundsPerRun);
  }
  return solutions;
}

// The same settings, for step `index` of `steps` equal ones.
PaperSettings StepOf(const PaperSettings& settings, int index, int steps) {
  PaperSettings step = settings;
  step.on_progress = [=](double fraction) { settings.on_progress((index + fraction) / steps); };
  return step;
}

}  // namespace

StatusOr<Reproduction> ReproduceLearning(const PaperSettings& settings) {
  std::vector<LearningSetup> setups;
  std::vector<double> published;
  for (const PublishedCurve& curve : PublishedLearningNsd()) {
    for (const int devices : kPublishedLearningDevices) {
      setups.push_back(PaperSetupOf(curve.name, devices));
    }
    published.insert(published.end(), curve.values.begin(), curve.values.end());
  }
  NOMA_ASSIGN_OR_RETURN(const std::vector<LearnedSamples> ours, LearnEach(setups, settings));
  Reproduction reproduction{"learner,devices,published,ours,ci95\n"};
  for (size_t i = 0; i < setups.size(); ++i) {
    reproduction.csv += fmt::format("{},{},{},{}\n", setups[i].learner, setups[i].scenario.devices,
                                    published[i], MeanAndCi95(ours[i].nsd));
    reproduction.points.push_back({setups[i].learner, published[i], ours[i].nsd.mean()});
  }
  return reproduction;
}

StatusOr<Reproduction> ReproducePowerPerFrame(const PaperSettings& settings) {
  const std::vector<PublishedCurve> curves = PublishedPowerPerFrameW();
  std::vector<LearningSetup> setups;
  setups.reserve(curves.size());
  for (const PublishedCurve& curve : curves) {
    setups.push_back(PaperSetupOf(curve.name, Scenario().devices));
  }
  NOMA_ASSIGN_OR_RETURN(const std::vector<LearnedSamples> ours, LearnEach(setups, settings));
  Reproduction reproduction{"learner,frame,published,ours,ci95\n"};
  for (size_t i = 0; i < curves.size(); ++i) {
    for (size_t frame = 0; frame < curves[i].values.size(); ++frame) {
      reproduction.csv +=
          fmt::format("{},{},{},{}\n", curves[i].name, frame + 1, curves[i].values[frame],
                      MeanAndCi95(ours[i].power_per_frame_w[frame]));
    }
  }
  return reproduction;
}

StatusOr<Reproduction> MeasureOptimumGap(const PaperSettings& settings) {
  constexpr int kSteps = 3;
  Reproduction reproduction{"method,ours,ci95,unproven_rounds,upper_bound\n"};
  int step = 0;
  for (const bool spans : {true, false}) {
    NOMA_ASSIGN_OR_RETURN(const std::vector<FullSolution> solutions,
                          SolveSmallRounds(spans, StepOf(settings, step++, kSteps)));
    SampleMean served;
    SampleMean upper_bound;
    int unproven = 0;
    for (const FullSolution& solution : solutions) {
      served.Add(solution.served);
      upper_bound.Add(solution.upper_bound);
      unproven += solution.served < solution.upper_bound;
    }
    reproduction.csv += fmt::format("{},{},{},{:.6g}\n", spans ? "full" : "full-one-slot",
                                    MeanAndCi95(served), unproven, upper_bound.mean());
  }
  std::vector<LearningSetup> setups;
  for (const LearnerInfo& learner : Learners()) {
    setups.push_back({.scenario = kSmallCell, .learner = std::string(learner.name)});
  }
  NOMA_ASSIGN_OR_RETURN(const std::vector<LearnedSamples> ours,
                        LearnEach(setups, StepOf(settings, step, kSteps)));
  for (size_t i = 0; i < setups.size(); ++i) {
    reproduction.csv += fmt::format("{},{},,\n", setups[i].learner, MeanAndCi95(ours[i].nsd));
  }
  return reproduction;
}

}  // namespace noma
