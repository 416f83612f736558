#include "client/sim/learn/learning_run.h"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

#include "lib/base/text.h"
#include "lib/experiment/parallel.h"
#include "lib/learning/fleet.h"
#include "lib/paper/cell.h"

namespace noma {
namespace {

struct RoundTotals {
  int64_t nsd = 0;
  int64_t packets_offered = 0;
  std::vector<double> energy_per_frame_j;
};

struct RunTotals {
  std::vector<int64_t> nsd_per_round;
  RoundTotals last_rounds;  // Their sum.
};

// One cell and its fleet.
class LearningRun {
 public:
  static StatusOr<LearningRun> Create(LearningSetup setup, CellConfig config, uint64_t run) {
    setup.scenario.seed = Random(setup.scenario.seed).Fork(run).Bits();
    config.seed = Random(config.seed).Fork(run).Bits();
    std::vector<DeviceId> devices(setup.scenario.devices);
    std::iota(devices.begin(), devices.end(), DeviceId{0});

    NOMA_ASSIGN_OR_RETURN(Cell cell, Cell::Create(config));
    NOMA_RETURN_IF_ERROR(cell.Register(devices, config.device_defaults));
    LearnerSettings settings = LearnerSettingsOf(config, config.device_defaults);
    settings.learning_rate = setup.learning_rate;
    settings.exploration = setup.exploration;
    const FleetConfig fleet_config{.learner = setup.learner,
                                   .seed = setup.scenario.seed,
                                   .devices = std::move(devices),
                                   .settings = settings};
    NOMA_ASSIGN_OR_RETURN(Fleet fleet, Fleet::Create(fleet_config, 0));
    return LearningRun(std::move(setup), std::move(cell), std::move(fleet));
  }

  Status PlayRound(int round, const OnResult& on_result) {
    const PowerPlan& plan = fleet_.plan();
    NOMA_RETURN_IF_ERROR(cell_.Choose(plan).status());
    const FrameNumber first_frame = plan.first_frame;
    for (int offset = 0; offset < setup_.scenario.frames; ++offset) {
      const FrameNumber frame = first_frame + offset;
      const FrameNumber drawn_frame = setup_.same_channels ? offset : frame;
      GenerateFrame(setup_.scenario, drawn_frame, reports_);
      ImposeStructure(setup_.structure, setup_.scenario.seed, round, drawn_frame, reports_);
      for (SlotReport& report : reports_) {
        report.time.frame = frame;
        NOMA_RETURN_IF_ERROR(cell_.Schedule(report));
      }
      const FrameResult& result = cell_.closed_frames().back();
      on_result(result);
      fleet_.Observe(result);
    }
    return OkStatus();
  }

 private:
  LearningRun(LearningSetup setup, Cell cell, Fleet fleet)
      : setup_(std::move(setup)), cell_(std::move(cell)), fleet_(std::move(fleet)) {}

  LearningSetup setup_;
  Cell cell_;
  Fleet fleet_;
  std::vector<SlotReport> reports_;
};

Status CheckSetup(const LearningSetup& setup) {
  constexpr int kMaxRoundsInAll = 10'000'000;
  NOMA_RETURN_IF_ERROR(
      CheckRange("--frames", setup.scenario.frames, 1, CellLimits().frames_per_round));
  NOMA_RETURN_IF_ERROR(Validate(setup.scenario));
  NOMA_RETURN_IF_ERROR(Validate(setup.structure));
  NOMA_RETURN_IF_ERROR(CheckRange("--rounds", setup.rounds, 1, kMaxRoundsInAll));
  NOMA_RETURN_IF_ERROR(CheckRange("--runs", setup.runs, 1, 100'000));
  NOMA_RETURN_IF_ERROR(
      CheckRange("--rounds times --runs", int64_t{setup.rounds} * setup.runs, 1, kMaxRoundsInAll));
  NOMA_RETURN_IF_ERROR(CheckRange("--last-rounds", setup.last_rounds, 1, kMaxRoundsInAll));
  return CheckRange("--change-round", setup.structure.change_round, 0, setup.rounds - 1);
}

// Sums in the order of the runs, so that rounding does not depend on which finished first.
LearningResult AverageRuns(const LearningSetup& setup, const CellConfig& config,
                           const std::vector<RunTotals>& runs) {
  LearningResult result{.nsd_per_round = std::vector<double>(setup.rounds),
                        .places_per_round = PlacesPerFrame(config) * config.frames_per_round,
                        .last_rounds = std::min(setup.last_rounds, setup.rounds),
                        .power_per_frame_w = std::vector<double>(config.frames_per_round)};
  for (const RunTotals& run : runs) {
    const RoundTotals& last = run.last_rounds;
    for (int i = 0; i < setup.rounds; ++i) result.nsd_per_round[i] += run.nsd_per_round[i];
    result.mean_nsd += last.nsd;
    result.mean_nsd_per_run.push_back(static_cast<double>(last.nsd) / result.last_rounds);
    result.packets_offered += last.packets_offered;
    for (int frame = 0; frame < config.frames_per_round; ++frame) {
      result.energy_j += last.energy_per_frame_j[frame];
      result.power_per_frame_w[frame] += last.energy_per_frame_j[frame] / config.slot_seconds;
    }
  }
  const double samples = static_cast<double>(setup.runs) * result.last_rounds;
  for (double& nsd : result.nsd_per_round) nsd /= setup.runs;
  for (double& power_w : result.power_per_frame_w) power_w /= samples * setup.scenario.devices;
  result.mean_nsd /= samples;
  result.packets_offered /= samples;
  result.energy_j /= samples;
  return result;
}

}  // namespace

CellConfig LearningCellOf(const Scenario& scenario) {
  CellConfig config = CellConfigOf(scenario);
  config.frames_per_round = scenario.frames;
  config.device_defaults = {.battery_j = 0.2, .max_power_dbm = scenario.power_dbm};
  return config;
}

StatusOr<LearningResult> RunLearning(const LearningSetup& setup, int threads,
                                     const std::function<void(double fraction_done)>& on_progress) {
  NOMA_RETURN_IF_ERROR(CheckSetup(setup));
  CellConfig config = LearningCellOf(setup.scenario);
  NOMA_RETURN_IF_ERROR(ApplySettings(setup.cell, config));
  if (config.frames_per_round != setup.scenario.frames ||
      config.slots_per_frame != setup.scenario.slots) {
    return Invalid(
        "the scenario sets the slots of a frame and the frames of a round, not the cell");
  }

  return AverageLearningRuns(
      setup, config, threads, on_progress, [&](int index, const OnResult& on_result) {
        NOMA_ASSIGN_OR_RETURN(LearningRun run, LearningRun::Create(setup, config, index));
        for (int round = 0; round < setup.rounds; ++round) {
          NOMA_RETURN_IF_ERROR(run.PlayRound(round, on_result));
        }
        return OkStatus();
      });
}

StatusOr<LearningResult> AverageLearningRuns(
    const LearningSetup& setup, const CellConfig& config, int threads,
    const std::function<void(double fraction_done)>& on_progress,
    const std::function<Status(int run, const OnResult&)>& play_run) {
  NOMA_RETURN_IF_ERROR(CheckSetup(setup));
  const FrameNumber frames = config.frames_per_round;
  std::vector<RunTotals> run_totals(
      setup.runs, {.nsd_per_round = std::vector<int64_t>(setup.rounds),
                   .last_rounds = {.energy_per_frame_j = std::vector<double>(frames)}});
  std::atomic<int> rounds_done = 0;
  NOMA_RETURN_IF_ERROR(ParallelFor(setup.runs, threads, [&](int64_t index) {
    RunTotals& totals = run_totals[index];
    return play_run(static_cast<int>(index), [&](const FrameResult& result) {
      const auto round = static_cast<int>(result.frame / frames);
      totals.nsd_per_round[round] += result.nsd;
      if (round >= setup.rounds - setup.last_rounds) {
        totals.last_rounds.nsd += result.nsd;
        totals.last_rounds.packets_offered += result.packets_offered;
        totals.last_rounds.energy_per_frame_j[result.frame % frames] += result.energy_j;
      }
      if (on_progress && (result.frame + 1) % frames == 0) {
        on_progress(static_cast<double>(++rounds_done) / setup.rounds / setup.runs);
      }
    });
  }));
  return AverageRuns(setup, config, run_totals);
}

}  // namespace noma
