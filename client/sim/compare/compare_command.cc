#include <algorithm>

#include "client/sim/commands.h"
#include "client/sim/compare/comparison.h"
#include "client/sim/compare/comparison_output.h"
#include "client/sim/compare/nr_comparison.h"
#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "client/sim/trace_source.h"
#include "lib/experiment/parallel.h"
#include "lib/nr/policies.h"
#include "lib/paper/policies.h"

namespace noma {
namespace {

struct CompareOptions {
  static constexpr int kDefaultRuns = 100;
  static constexpr int kDefaultNrRuns = 3;

  TraceSource trace;  // With no path, only its settings count, as the cell's.
  Scenario scenario;
  std::vector<std::string> scenario_flags;  // The ones given.
  std::optional<int> runs;
  NrFlags nr;

  ComparisonSettings settings;
  bool json = false;
};

// A trace fixes the scenario, but two of the scenario's flags are also settings of the cell.
Status MoveScenarioFlagsToTrace(CompareOptions& options) {
  if (options.runs) options.scenario_flags.emplace_back("--runs");
  for (const std::string& flag : options.scenario_flags) {
    if (flag == "--slots") {
      options.trace.settings["slots"] = ToText(options.scenario.slots);
    } else if (flag == "--max-group") {
      options.trace.settings["max-group"] = ToText(options.scenario.max_group);
    } else {
      return Invalid("a trace is played once, as it is, so {} does not apply to it", flag);
    }
  }
  return OkStatus();
}

Status RunNrCompare(const CompareOptions& options, const Command& command, NrTraceReader* trace) {
  const NrComparisonOptions comparison{options.settings.policies, options.settings.threads,
                                       options.json};
  if (trace != nullptr) {
    NOMA_RETURN_IF_ERROR(options.nr.RefuseWithTrace(command));
    return CompareNrOnTrace(*trace, comparison);
  }
  NOMA_ASSIGN_OR_RETURN(const NrExperiment experiment,
                        options.nr.Resolve(command, options.scenario, options.trace.settings));
  return CompareNrOnScenario(experiment, options.runs.value_or(CompareOptions::kDefaultNrRuns),
                             comparison);
}

Status RunCompare(CompareOptions options, const Command& command) {
  NOMA_RETURN_IF_ERROR(CheckRange("--time-limit-seconds",
                                  options.settings.player.offline.time_limit_seconds, 0,
                                  OfflineSettings::kMaxSeconds));
  AnyTrace opened;
  if (!options.trace.path.empty()) {
    NOMA_RETURN_IF_ERROR(MoveScenarioFlagsToTrace(options));
    NOMA_ASSIGN_OR_RETURN(opened, options.trace.OpenAny());
  }
  const std::unique_ptr<TraceReader>& trace = opened.paper;
  if (trace && options.nr.is_on()) {
    return Invalid("{} is a trace of the paper's cell; make one with --nr", options.trace.path);
  }
  if (opened.nr || options.nr.is_on()) return RunNrCompare(options, command, opened.nr.get());
  NOMA_RETURN_IF_ERROR(options.nr.RefuseIfGiven(command));
  CellConfig cell;
  if (trace) {
    cell = trace->config();
  } else {
    NOMA_ASSIGN_OR_RETURN(cell, CellConfigOf(options.scenario, options.trace.settings));
  }
  ComparisonSettings& settings = options.settings;
  if (settings.policies.empty()) settings.policies = OnlinePoliciesFor(cell.max_group);

  Progress progress("comparing");
  settings.on_progress = [&](double fraction_done) { progress.Update(fraction_done); };
  const int runs = options.runs.value_or(CompareOptions::kDefaultRuns);
  NOMA_ASSIGN_OR_RETURN(const Comparison comparison,
                        trace ? CompareOnTrace(*trace, settings)
                              : CompareOnScenario(options.scenario, cell, runs, settings));
  progress.Clear();
  if (comparison.front().nsd.size() == 0) return Invalid("{} has no rows", options.trace.path);
  (options.json ? PrintComparisonAsJson : PrintComparison)(comparison, cell.max_group);
  return OkStatus();
}

}  // namespace

void AddCompareCommand(Command& program) {
  const auto options = std::make_shared<CompareOptions>();
  ComparisonSettings& settings = options->settings;
  Command command = program.Subcommand("compare", "Run several policies on the same frames");
  command.Add("TRACE", options->trace.path, "A trace to play in place of the scenario")
      .Add("--policies", "all online ones", "Names, with commas between",
           [&settings](std::string_view text) { return ParsePolicyList(text, settings.policies); })
      .Add("--runs", ToText(CompareOptions::kDefaultRuns),
           "Runs (3 with --nr), each a round of --frames frames",
           [&runs = options->runs](std::string_view text) { return Parse(text, runs); })
      .Add("--time-limit-seconds", settings.player.offline.time_limit_seconds,
           "Processor time that opt may spend on a frame");
  options->trace.AddEncodingFlag(command);
  AddThreadsFlag(command, settings.threads);
  AddJsonFlag(command, options->json);
  AddScenarioFlags(command, options->scenario);
  AddCellFlags(command, options->trace.settings, {"policy", "slots", "max-group"});
  options->nr.Add(command, options->trace.settings);
  command.Footer("Policies:\n" + Listing(Policies()) + Listing(OfflinePolicies()) +
                 "\nNR policies:\n" + Listing(NrPolicies()) +
                 "\nExamples:\n"
                 "  noma-sim compare --nr --prbs 24 --load 1.8\n"
                 "  noma-sim compare --devices 60 --slots 20 --policies bms,ath,zz,opt --runs 200\n"
                 "  noma-sim compare trace.csv --policies bms,opt --max-group 3");
  command.OnRun([options, command] {
    options->scenario_flags = command.GivenIn(kScenarioSection);
    return RunCompare(*options, command);
  });
}

}  // namespace noma
