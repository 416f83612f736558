#include <algorithm>
#include <memory>
#include <numeric>
#include <optional>

#include <nlohmann/json.hpp>

#include "client/sim/commands.h"
#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "client/sim/learn/learning_run.h"
#include "client/sim/learn/nr_learning.h"
#include "client/sim/statistics.h"
#include "lib/learning/learners.h"
#include "lib/nr/policies.h"
#include "lib/paper/policies.h"

namespace noma {
namespace {

struct LearnOptions {
  LearningSetup setup;
  NrFlags nr;
  int threads = 1;
  bool json = false;
};

std::optional<double> NsdCi95(const LearningResult& result) {
  SampleMean runs;
  for (const double nsd : result.mean_nsd_per_run) runs.Add(nsd);
  return runs.ci95();
}

void PrintLearningJson(const LearningSetup& setup, const LearningResult& result) {
  const std::optional<double> ci95 = NsdCi95(result);
  const nlohmann::ordered_json json = {{"learner", setup.learner},
                                       {"runs", setup.runs},
                                       {"places_per_round", result.places_per_round},
                                       {"nsd_per_round", result.nsd_per_round},
                                       {"last_rounds", result.last_rounds},
                                       {"mean_nsd", result.mean_nsd},
                                       {"ci95", ci95 ? nlohmann::ordered_json(*ci95) : nullptr},
                                       {"mean_nsd_per_run", result.mean_nsd_per_run},
                                       {"packets_offered", result.packets_offered},
                                       {"energy_j", result.energy_j},
                                       {"power_per_frame_w", result.power_per_frame_w}};
  fmt::print("{}\n", json.dump());
}

void PrintLearningCurve(const std::vector<double>& nsd_per_round) {
  constexpr int kMostRows = 20;
  const int rounds = static_cast<int>(nsd_per_round.size());
  const int step = (rounds + kMostRows - 1) / kMostRows;
  std::vector<TableRow> rows = {{"Rounds", "NSD a round"}};
  for (int first = 0; first < rounds; first += step) {
    const int count = std::min(step, rounds - first);
    const auto begin = nsd_per_round.begin() + first;
    rows.push_back({count == 1 ? ToText(first) : fmt::format("{}-{}", first, first + count - 1),
                    fmt::format("{:.1f}", std::accumulate(begin, begin + count, 0.0) / count)});
  }
  PrintTable(rows);
}

void PrintLearningSummary(const LearningSetup& setup, const LearningResult& result) {
  const std::optional<double> ci95 = NsdCi95(result);
  fmt::print("\nA round of {}, as the mean of the last {} in {}:\n", setup.learner,
             result.last_rounds, CountOf(setup.runs, "run"));
  PrintTable(
      {{"Served", fmt::format("{:.1f}", result.mean_nsd)},
       {"95% interval", ci95 ? fmt::format("±{:.1f}", *ci95) : "-"},
       {"Places", ToText(result.places_per_round)},
       {"Packets offered", fmt::format("{:.1f}", result.packets_offered)},
       {"Energy (J)", fmt::format("{:.4g}", result.energy_j)},
       {"Energy per served packet (J)",
        result.mean_nsd > 0 ? fmt::format("{:.4g}", result.energy_j / result.mean_nsd) : "-"}});
}

StatusOr<LearningResult> Learn(const LearnOptions& options, const Command& command,
                               const std::function<void(double)>& on_progress) {
  if (!options.nr.is_on()) {
    NOMA_RETURN_IF_ERROR(options.nr.RefuseIfGiven(command));
    return RunLearning(options.setup, options.threads, on_progress);
  }
  for (const std::string& flag : command.GivenIn("Structure")) {
    return Invalid("{} is for the paper's cell; with --nr see --traffic and --spread-db", flag);
  }
  const Scenario& scenario = options.setup.scenario;
  NOMA_ASSIGN_OR_RETURN(
      const NrExperiment experiment,
      options.nr.Resolve(command, scenario, options.setup.cell,
                         {.devices = scenario.devices, .frames = scenario.frames}));
  return RunNrLearning(options.setup, experiment, options.threads, on_progress);
}

Status RunLearnCommand(const LearnOptions& options, const Command& command) {
  Progress progress("Learning");
  NOMA_ASSIGN_OR_RETURN(const LearningResult result,
                        Learn(options, command, [&](double done) { progress.Update(done); }));
  progress.Clear();
  if (options.json) {
    PrintLearningJson(options.setup, result);
  } else {
    PrintLearningCurve(result.nsd_per_round);
    PrintLearningSummary(options.setup, result);
  }
  return OkStatus();
}

void AddStructureFlags(Command& command, Structure& structure) {
  command.Section("Structure")
      .Add("--period-frames", structure.period_frames,
           "A device has a packet once in this many frames")
      .Add("--far-share", structure.far_share,
           "Devices stay put: this share far away, the rest near")
      .Add("--near-snr-db", structure.near_snr_db, "Mean SNR of a near device at 23 dBm")
      .Add("--far-snr-db", structure.far_snr_db, "Mean SNR of a far device at 23 dBm")
      .Add("--change-round", structure.change_round,
           "Round in which phases and places are drawn anew");
}

}  // namespace

void AddLearnCommand(Command& program) {
  const auto options = std::make_shared<LearnOptions>();
  LearningSetup& setup = options->setup;
  Command command = program.Subcommand("learn", "Let devices learn when to spend their batteries");
  command.Add("--learner", setup.learner, "How each device chooses its powers")
      .Add("--learning-rate", setup.learning_rate,
           "If none: the paper's formula for pl, 0.5 for ql, 0.2 for pl-fast")
      .Add("--exploration", setup.exploration, "If none: 0.5 for pl, 0.1 for ql, 0.3 for pl-fast")
      .Add("--rounds", setup.rounds, "Rounds in a run; batteries refill after each")
      .Add("--runs", setup.runs, "Independent runs to average")
      .Add("--last-rounds", setup.last_rounds, "Rounds that the summary covers")
      .Add("--same-channels", setup.same_channels,
           "Repeat the same channels and packets in every round");
  AddThreadsFlag(command, options->threads);
  AddJsonFlag(command, options->json);
  AddScenarioFlags(command, setup.scenario);
  AddStructureFlags(command, setup.structure);
  AddCellFlagsBesideScenario(command, setup.cell, LearningCellOf(setup.scenario));
  options->nr.Add(command, setup.cell);
  command.Footer(fmt::format(
      "Here --frames is the length of a round, and --power-dbm the default of --max-power-dbm.\n"
      "With --nr there are 100 devices, whose batteries last one slot at full power.\n\n"
      "Learners:\n{}\nPolicies:\n{}\nNR policies:\n{}\nExample:\n"
      "  noma-sim learn --learner pl-fast --period-frames 5 --far-share 0.5 --change-round 50",
      Listing(Learners()), Listing(Policies()), Listing(NrPolicies())));
  command.OnRun([options, command] { return RunLearnCommand(*options, command); });
}

}  // namespace noma
