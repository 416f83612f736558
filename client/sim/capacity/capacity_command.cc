#include <atomic>

#include <nlohmann/json.hpp>

#include "client/sim/capacity/trace_channels.h"
#include "client/sim/commands.h"
#include "client/sim/compare/nr_comparison.h"
#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "client/sim/nr_output.h"
#include "client/sim/statistics.h"
#include "client/sim/trace_source.h"
#include "lib/experiment/parallel.h"
#include "lib/learning/learners.h"
#include "lib/nr/policies.h"
#include "lib/simulation/capacity.h"

namespace noma {
namespace {

constexpr const char* kGeneratedChannelsSection = "Generated channels (without a trace)";

struct CapacityOptions {
  TraceSource trace;  // With no path, only its settings count.
  NrScenario scenario;
  std::vector<std::string> policies;
  std::optional<std::string> learner;
  int runs = 3;
  int run_slots = 1500;
  int warm_up_slots = 500;
  int threads = 1;
  bool is_nr = true;
  bool json = false;
};

struct CapacityStudy {
  NrSetup setup;
  std::optional<TraceChannels> channels;
};

struct PolicyCapacity {
  std::string policy;
  SampleMean load;
  NrScore score;  // At the capacity of the first run.
};

StatusOr<CapacityStudy> PrepareStudy(const CapacityOptions& options, const Command& command) {
  CapacityStudy study;
  if (!options.trace.path.empty()) {
    for (const std::string& flag : command.GivenIn(kGeneratedChannelsSection)) {
      return Invalid("the trace gives the devices and their channels, so {} does not apply", flag);
    }
    TraceSource source = options.trace;
    source.nr_settings = std::exchange(source.settings, {});
    NOMA_ASSIGN_OR_RETURN(const AnyTrace trace, source.OpenAny());
    NOMA_ASSIGN_OR_RETURN(study.channels, TraceChannels::Read(trace));
    if (trace.nr) study.setup = trace.nr->setup();
  }
  NOMA_RETURN_IF_ERROR(ApplySettings(options.trace.settings, study.setup));
  NOMA_RETURN_IF_ERROR(
      FirstError({Validate(study.setup), Validate(options.scenario),
                  CheckRange("--runs", options.runs, 1, 10'000),
                  CheckRange("--run-slots", options.run_slots, 1, 10'000'000),
                  CheckRange("--warm-up-slots", options.warm_up_slots, 0, 10'000'000)}));
  if (options.scenario.traffic.model == TrafficModel::kFullBuffer) {
    return Invalid(
        "full buffers have no load to find; `noma-sim compare --nr` gives their throughput");
  }
  const int uncounted_slots = options.warm_up_slots + study.setup.cell.nr->delay_budget_slots;
  if (options.run_slots > uncounted_slots) return study;
  return Invalid("--run-slots is {}, but the warm-up and the last delay budget take {}; raise it",
                 options.run_slots, uncounted_slots);
}

StatusOr<NrScore> RunAtLoad(const CapacityOptions& options, const CapacityStudy& study,
                            const std::string& policy, int run, double load) {
  NrScenario scenario = options.scenario;
  scenario.seed += run;
  scenario.traffic.load = load;
  scenario.frames = options.run_slots / study.setup.cell.slots_per_frame + 1;
  LoadTrial trial{.setup = study.setup,
                  .seed = scenario.seed,
                  .slots = options.run_slots,
                  .warm_up_slots = options.warm_up_slots};
  trial.setup.cell.policy = policy;
  if (options.learner) {
    trial.agents = {
        .learner = *options.learner,
        .seed = scenario.seed,
        .devices = study.channels ? study.channels->devices() : NumberedDevices(scenario.devices)};
  }
  const std::unique_ptr<NrSource> source =
      study.channels ? study.channels->MakeSource(scenario.traffic, trial.setup.cell, scenario.seed,
                                                  Per(run, options.runs))
                     : std::make_unique<ScenarioSource>(scenario, trial.setup.cell);
  return RunLoadTrial(trial, *source);
}

void PrintCapacityJson(const std::vector<PolicyCapacity>& results, const CellConfig& cell) {
  nlohmann::ordered_json output = {{"runs", results.front().load.size()}};
  for (const PolicyCapacity& result : results) {
    const std::optional<double> ci95 = result.load.ci95();
    output["results"].push_back({{"policy", result.policy},
                                 {"load", result.load.mean()},
                                 {"ci95", ci95 ? nlohmann::ordered_json(*ci95) : nullptr},
                                 {"first_run", ScoreAsJson(result.score, cell)}});
  }
  fmt::print("{}\n", output.dump());
}

void PrintCapacityTable(const std::vector<PolicyCapacity>& results, const CellConfig& cell) {
  const double packets_per_second =
      cell.nr->prbs * TddPattern(cell).uplink_share() / cell.slot_seconds;
  std::vector<TableRow> rows = {{"Policy", "Load", "95%", "Packets/s", "Delay", "BLER", "Group"}};
  std::string notes;
  for (const auto& [policy, load, score] : results) {
    rows.push_back({policy, fmt::format("{:.3f}", load.mean()),
                    load.ci95() ? fmt::format("±{:.3f}", *load.ci95()) : "-",
                    fmt::format("{:.0f}", load.mean() * packets_per_second),
                    fmt::format("{}/{}", score.delay_slots_p50, score.delay_slots_p99),
                    Percent(score.first_transmission_bler()),
                    fmt::format("{:.2f}", score.mean_group())});
    if (IsWithinCapacity(score)) continue;
    notes += fmt::format(
        "{} loses too much at any load: some devices are too weak for the delay budget.\n", policy);
  }
  PrintTable(rows);
  fmt::print(
      "\nLoad is in packets for each PRB of each uplink slot: the most at which 1% of all packets "
      "and\n"
      "5% of those of the weakest tenth of the devices are lost, as the mean of {} run{}. Delay "
      "(p50/p99\n"
      "in slots), BLER and group size are at that load in the first run.\n{}",
      results.front().load.size(), results.front().load.size() == 1 ? "" : "s", notes);
}

Status RunCapacity(const CapacityOptions& options, const Command& command) {
  NOMA_ASSIGN_OR_RETURN(const CapacityStudy study, PrepareStudy(options, command));
  NOMA_ASSIGN_OR_RETURN(const std::vector<std::string> policies, NrPoliciesOrAll(options.policies));
  std::vector<Capacity> capacities(policies.size() * options.runs);
  Progress progress("searching");
  std::atomic<int> trials = 0;
  NOMA_RETURN_IF_ERROR(ParallelFor(std::ssize(capacities), options.threads, [&](int64_t index) {
    NOMA_ASSIGN_OR_RETURN(
        capacities[index], FindCapacity([&](double load) {
          progress.Update(std::min(Per(trials++, kRunsPerCapacity * std::ssize(capacities)), 0.99));
          return RunAtLoad(options, study, policies[index / options.runs], index % options.runs,
                           load);
        }));
    return OkStatus();
  }));
  progress.Clear();
  std::vector<PolicyCapacity> results;
  for (size_t index = 0; index < capacities.size(); ++index) {
    if (index % options.runs == 0) {
      results.push_back(
          {.policy = policies[index / options.runs], .score = capacities[index].score});
    }
    results.back().load.Add(capacities[index].load);
  }
  (options.json ? PrintCapacityJson : PrintCapacityTable)(results, study.setup.cell);
  return OkStatus();
}

}  // namespace

void AddCapacityCommand(Command& program) {
  const auto options = std::make_shared<CapacityOptions>();
  SettingValues& settings = options->trace.settings;
  Command command =
      program.Subcommand("capacity", "Find the load that each policy carries in an NR cell");
  command.Add("TRACE", options->trace.path, "Take the devices and their channels from this trace")
      .Add("--policies", "all", "Names, with commas between",
           [&policies = options->policies](std::string_view text) {
             return ParsePolicyList(text, policies);
           })
      .Add("--runs", options->runs, "Independent searches to average")
      .Add("--run-slots", options->run_slots, "Slots at each load; a short run overstates capacity")
      .Add("--warm-up-slots", options->warm_up_slots, "Their packets are not counted")
      .Add("--learner", options->learner, "Give every device an agent")
      .Add("--seed", options->scenario.seed, "Of the first run")
      .Add("--nr", options->is_nr, "Implied");
  options->trace.AddEncodingFlag(command);
  AddThreadsFlag(command, options->threads);
  AddJsonFlag(command, options->json);
  command.Section(kGeneratedChannelsSection)
      .Add("--devices", options->scenario.devices, "Devices in the cell");
  AddNrChannelFlags(command, options->scenario);
  AddTrafficFlags(command, options->scenario.traffic);
  AddNrCellFlags(command, settings);
  for (const Setting& setting : NrCellSettings()) {
    if (setting.name != "policy" && FindSetting(setting.name) != nullptr) {
      AddSettingFlag(command, setting, NrSetup().cell, settings);
    }
  }
  AddRadioFlags(command, settings);
  command.Footer(fmt::format(
      "Policies:\n{}\nLearners:\n{}\nExamples:\n"
      "  noma-sim capacity --prbs 24 --policies earliest-deadline,bms-power --half-slots\n"
      "  noma-sim capacity nr.csv --packet-bytes 100",
      Listing(NrPolicies()), Listing(Learners())));
  command.OnRun([options, command] { return RunCapacity(*options, command); });
}

}  // namespace noma
