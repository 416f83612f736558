#include "client/sim/capacity/capacity_study.h"

#include <atomic>

#include "client/sim/capacity/scenario_trial.h"
#include "client/sim/console.h"
#include "client/sim/nr_output.h"
#include "client/sim/statistics.h"
#include "lib/experiment/parallel.h"
#include "lib/simulation/local_nr_cell.h"

namespace noma {
namespace {

struct PolicyCapacity {
  std::string policy;
  SampleMean load;
  NrScore score;  // At the capacity of the first run.
};

double PacketsPerSecond(double load, const CellConfig& cell) {
  return load * (cell.nr->prbs * TddPattern(cell).uplink_share() / cell.slot_seconds);
}

StudyReport CapacityReport(const std::vector<PolicyCapacity>& results, const CellConfig& cell) {
  const int64_t runs = results.front().load.size();
  StudyReport report;
  report.json = {{"runs", runs}};
  report.table = {{"Policy", "Load", "95%", "Packets/s", "Delay", "BLER", "Group"}};
  for (const auto& [policy, load, score] : results) {
    report.json["results"].push_back({{"policy", policy},
                                      {"load", load.mean()},
                                      {"ci95", NumberOrNull(load.ci95())},
                                      {"first_run", ScoreAsJson(score, cell)}});
    report.table.push_back({policy, fmt::format("{:.3f}", load.mean()),
                            load.ci95() ? fmt::format("±{:.3f}", *load.ci95()) : "-",
                            fmt::format("{:.0f}", PacketsPerSecond(load.mean(), cell)),
                            fmt::format("{}/{}", score.delay_slots_p50, score.delay_slots_p99),
                            Percent(score.first_transmission_bler()),
                            fmt::format("{:.2f}", score.mean_group())});
    if (IsWithinCapacity(score)) continue;
    report.notes.push_back(fmt::format(
        "{} loses too much at any load: some devices are too weak for the delay budget.\n",
        policy));
  }
  report.legend = fmt::format(
      "Load is in packets for each PRB of each uplink slot: the most at which 1% of all packets "
      "and\n"
      "5% of those of the weakest tenth of the devices are lost, as the mean of {}. Delay "
      "(p50/p99\n"
      "in slots), BLER and group size are at that load in the first run.\n",
      CountOf(runs, "run"));
  return report;
}

Status Validate(const CapacityOptions& options, const NrSetup& setup) {
  NOMA_RETURN_IF_ERROR(FirstError(
      {Validate(setup), Validate(options.scenario), CheckRange("--runs", options.runs, 1, 10'000),
       CheckRange("--run-slots", options.run_slots, 1, 10'000'000),
       CheckRange("--warm-up-slots", options.warm_up_slots, 0, 10'000'000)}));
  if (options.scenario.traffic.model == TrafficModel::kFullBuffer) {
    return Invalid(
        "full buffers have no load to find; `noma-sim compare --nr` gives their throughput");
  }
  const int uncounted_slots = options.warm_up_slots + setup.cell.nr->delay_budget_slots;
  if (options.run_slots > uncounted_slots) return OkStatus();
  return Invalid("--run-slots is {}, but the warm-up and the last delay budget take {}; raise it",
                 options.run_slots, uncounted_slots);
}

class CapacitySearches final : public Study {
 public:
  CapacitySearches(NrSetup setup, std::optional<TraceChannels> channels, CapacityOptions options)
      : setup_(std::move(setup)), channels_(std::move(channels)), options_(std::move(options)) {}

  nlohmann::ordered_json Settings() const override {
    nlohmann::ordered_json settings = {{"runs", options_.runs},
                                       {"seed", options_.scenario.seed},
                                       {"run-slots", options_.run_slots},
                                       {"warm-up-slots", options_.warm_up_slots},
                                       {"learner", SettingAsJson(ToText(options_.learner))}};
    if (!channels_) {
      settings["devices"] = options_.scenario.devices;
      AddSettingsAsJson(NrChannelSettings(), options_.scenario, settings);
    }
    AddSettingsAsJson(TrafficSettings(), options_.scenario.traffic, settings);
    AddSettingsAsJson(NrCellSettings(), setup_.cell, settings);
    AddSettingsAsJson(RadioSettings(), setup_.radio, settings);
    return settings;
  }

  // The agents check their learner and their batteries when they are created.
  Status DryRun() override {
    const LoadTrial trial = TrialOf(options_.policies.front(), /*run=*/0);
    return LocalNrCell::Create(trial.setup.cell, trial.agents).status();
  }

  StatusOr<StudyReport> Run(const StudyHooks& hooks) override {
    const std::vector<std::string>& policies = options_.policies;
    const int runs = options_.runs;
    std::vector<Capacity> capacities(policies.size() * runs);
    const int64_t expected_trials = kRunsPerCapacity * std::ssize(capacities);
    std::atomic<int64_t> trials = 0;
    NOMA_RETURN_IF_ERROR(ParallelFor(std::ssize(capacities), options_.threads, [&](int64_t index) {
      const auto run_at_load = [&](double load) {
        hooks.on_progress(std::min(Per(trials++, expected_trials), 0.99));
        return RunAtLoad(policies[index / runs], static_cast<int>(index % runs), load);
      };
      NOMA_ASSIGN_OR_RETURN(capacities[index], FindCapacity(run_at_load));
      return OkStatus();
    }));

    std::vector<PolicyCapacity> results;
    for (int run = 0; run < runs; ++run) {
      for (size_t i = 0; i < policies.size(); ++i) {
        const Capacity& capacity = capacities[i * runs + run];
        if (run == 0) results.push_back({.policy = policies[i], .score = capacity.score});
        results[i].load.Add(capacity.load);
        nlohmann::ordered_json row = {
            {"load", capacity.load},
            {"packets_per_second", PacketsPerSecond(capacity.load, setup_.cell)}};
        row.update(ScoreAsJson(capacity.score, setup_.cell));
        hooks.on_run(run, policies[i], row);
      }
    }
    return CapacityReport(results, setup_.cell);
  }

 private:
  LoadTrial TrialOf(const std::string& policy, int run) const {
    LoadTrial trial{.setup = setup_,
                    .seed = options_.scenario.seed + run,
                    .slots = options_.run_slots,
                    .warm_up_slots = options_.warm_up_slots};
    trial.setup.cell.policy = policy;
    if (options_.learner) {
      trial.agents = {
          .learner = *options_.learner,
          .seed = trial.seed,
          .devices = channels_ ? channels_->devices() : NumberedDevices(options_.scenario.devices)};
    }
    return trial;
  }

  StatusOr<NrScore> RunAtLoad(const std::string& policy, int run, double load) const {
    const LoadTrial trial = TrialOf(policy, run);
    NrScenario scenario = options_.scenario;
    scenario.seed = trial.seed;
    if (!channels_) return RunScenarioTrial(trial, scenario, load);
    scenario.traffic.load = load;
    return RunLoadTrial(trial, *channels_->MakeSource(scenario.traffic, trial.setup.cell,
                                                      trial.seed, Per(run, options_.runs)));
  }

  const NrSetup setup_;
  const std::optional<TraceChannels> channels_;
  const CapacityOptions options_;
};

}  // namespace

StatusOr<std::unique_ptr<Study>> CapacityStudy(const NrSetup& setup,
                                               std::optional<TraceChannels> channels,
                                               CapacityOptions options) {
  NOMA_RETURN_IF_ERROR(Validate(options, setup));
  NOMA_ASSIGN_OR_RETURN(options.policies, NrPoliciesOrAll(options.policies));
  return std::make_unique<CapacitySearches>(setup, std::move(channels), std::move(options));
}

}  // namespace noma
