#include "client/sim/commands.h"
#include "client/sim/compare/nr_study.h"
#include "client/sim/compare/paper_study.h"
#include "client/sim/flags.h"
#include "client/sim/sweep/sweep.h"
#include "lib/nr/policies.h"
#include "lib/paper/policies.h"

namespace noma {
namespace {

struct CompareFlags {
  static constexpr int kDefaultRuns = 100;
  static constexpr int kDefaultNrRuns = 3;

  TraceSource trace;  // With no path, its settings apply to the scenario's cell.
  Scenario scenario;
  std::optional<int> runs;
  NrFlags nr;
  ComparisonSettings comparison;
  SweepFlags sweep;

  NrComparisonOptions NrOptions(int nr_runs) const {
    return {comparison.policies, nr_runs, scenario.seed, comparison.threads};
  }
};

Status NotForATrace(std::string_view flag) {
  return Invalid("a trace is played once, as it is, so {} does not apply to it", flag);
}

StatusOr<std::unique_ptr<Study>> PrepareScenarioComparison(CompareFlags flags,
                                                           const Command& command) {
  TraceSource& given = flags.trace;
  if (flags.nr.is_on()) {
    NOMA_ASSIGN_OR_RETURN(const NrExperiment experiment,
                          flags.nr.Resolve(command, flags.scenario, given.settings));
    return NrComparisonOnScenario(
        experiment, flags.NrOptions(flags.runs.value_or(CompareFlags::kDefaultNrRuns)));
  }
  given.SeparateReceiverSettings();
  NOMA_RETURN_IF_ERROR(RefuseNrFlags(command, given.settings));
  NOMA_ASSIGN_OR_RETURN(flags.comparison.player.receiver, given.PaperReceiver(flags.scenario.seed));
  NOMA_ASSIGN_OR_RETURN(const CellConfig cell, CellConfigOf(flags.scenario, given.settings));
  return PaperComparisonOnScenario(
      flags.scenario, cell, flags.runs.value_or(CompareFlags::kDefaultRuns), flags.comparison);
}

StatusOr<std::unique_ptr<Study>> PrepareTraceComparison(CompareFlags flags,
                                                        const Command& command) {
  TraceSource& source = flags.trace;
  if (flags.runs) return NotForATrace("--runs");
  bool has_seed = false;
  // A trace replaces the scenario, but two of the scenario's flags are also settings of the cell.
  for (const std::string& flag : command.GivenIn(kScenarioSection)) {
    if (flag == "--slots") {
      source.settings["slots"] = ToText(flags.scenario.slots);
    } else if (flag == "--max-group") {
      source.settings["max-group"] = ToText(flags.scenario.max_group);
    } else if (flag == "--seed") {
      has_seed = true;
    } else {
      return NotForATrace(flag);
    }
  }
  source.SeparateReceiverSettings();
  NOMA_ASSIGN_OR_RETURN(AnyTrace trace, source.OpenAny());
  if (trace.nr) {
    for (const std::string& flag : command.GivenIn(kNrTrafficSection)) return NotForATrace(flag);
    return NrComparisonOnTrace(*trace.nr, flags.NrOptions(/*nr_runs=*/1));
  }

  if (flags.nr.is_on()) {
    return Invalid("{} is a trace of the paper's cell; make one with --nr", source.path);
  }
  NOMA_RETURN_IF_ERROR(RefuseNrFlags(command, source.settings));
  if (has_seed && source.nr_settings.empty()) {
    return Invalid("--seed does not apply to a trace with a perfect receiver");
  }
  NOMA_ASSIGN_OR_RETURN(flags.comparison.player.receiver,
                        source.PaperReceiver(flags.scenario.seed));
  return PaperComparisonOnTrace(std::move(trace.paper), source.path, flags.comparison);
}

Status RunCompare(const CompareFlags& flags, const Command& command) {
  NOMA_RETURN_IF_ERROR(CheckRange("--time-limit-seconds",
                                  flags.comparison.player.offline.time_limit_seconds, 0,
                                  OfflineSettings::kMaxSeconds));
  return RunSweep(command, flags.sweep, flags.trace, "comparing", [&] {
    return flags.trace.path.empty() ? PrepareScenarioComparison(flags, command)
                                    : PrepareTraceComparison(flags, command);
  });
}

}  // namespace

void AddCompareCommand(Command& program) {
  const auto flags = std::make_shared<CompareFlags>();
  ComparisonSettings& comparison = flags->comparison;
  Command command = program.Subcommand("compare", "Run several policies on the same frames");
  command.Add("TRACE", flags->trace.path, "A trace to play in place of the scenario");
  AddPoliciesFlag(command, "all online ones", comparison.policies);
  command
      .Add("--runs", ToText(CompareFlags::kDefaultRuns),
           "Runs (3 with --nr), each a round of --frames frames",
           [&runs = flags->runs](std::string_view text) { return Parse(text, runs); })
      .Add("--time-limit-seconds", comparison.player.offline.time_limit_seconds,
           "Processor time that opt or opt-split may spend on a frame");
  flags->trace.AddEncodingFlag(command);
  AddThreadsFlag(command, comparison.threads);
  flags->sweep.Add(command);
  AddScenarioFlags(command, flags->scenario);
  AddCellFlags(command, flags->trace.settings, {"policy", "slots", "max-group"});
  flags->nr.Add(command, flags->trace.settings);
  command.Footer(fmt::format(
      "{}\n"
      "The paper's cell has a perfect receiver, unless --estimation-error-db or\n"
      "--cancellation-residual is given; then NSD counts the packets that were decoded.\n\n"
      "Policies:\n{}{}\nNR policies:\n{}\nExamples:\n"
      "  noma-sim compare --nr --prbs 24 --load 1.8\n"
      "  noma-sim compare --nr --prbs 24 --load 1,1.5,2 --half-slots=false,true --csv runs.csv\n"
      "  noma-sim compare --devices 60 --slots 20 --policies bms,ath,zz,opt --runs 200\n"
      "  noma-sim compare trace.csv --policies bms,opt --max-group 3\n"
      "  noma-sim compare trace.csv --estimation-error-db 1 --sinr-margin-db 0,1,2,3",
      SweepFlags::kHelp, Listing(Policies()), Listing(OfflinePolicies()), Listing(NrPolicies())));
  command.OnRun([flags, command] { return RunCompare(*flags, command); });
}

}  // namespace noma
