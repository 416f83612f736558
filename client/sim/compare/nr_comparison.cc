#include "client/sim/compare/nr_comparison.h"

#include <atomic>

#include <nlohmann/json.hpp>

#include "client/sim/console.h"
#include "client/sim/nr_output.h"
#include "client/sim/statistics.h"
#include "lib/experiment/parallel.h"
#include "lib/nr/policies.h"
#include "lib/simulation/nr_run.h"

namespace noma {
namespace {

// A trace in memory, since it may have come through a pipe and each policy needs it again.
class StoredSource final : public NrSource {
 public:
  explicit StoredSource(const std::vector<NrReport>& inputs) : inputs_(inputs) {}

  StatusOr<bool> Next(NrReport& input) override {
    if (next_ == inputs_.size()) return false;
    input = inputs_[next_++];
    return true;
  }
  double progress() const override { return Per(next_, std::ssize(inputs_)); }

 private:
  const std::vector<NrReport>& inputs_;
  size_t next_ = 0;
};

struct NrPolicyRuns {
  std::string policy;
  NrScore mean;  // Counts are sums over the runs, and shares and delays are means.
  SampleMean nsd;
  SampleMean loss;
};

NrPolicyRuns Pool(std::string policy, std::span<const NrRunResult> runs) {
  NrPolicyRuns pooled{.policy = std::move(policy), .mean = {.jain = 0}};
  NrScore& mean = pooled.mean;
  const auto count = static_cast<double>(runs.size());
  double p50 = 0;
  double p99 = 0;
  for (const auto& run : runs) {
    const NrScore& score = run.score;
    pooled.nsd.Add(run.mean_nsd());
    pooled.loss.Add(score.loss);
    mean.packets += score.packets;
    mean.delivered += score.delivered;
    mean.decoded_bytes += score.decoded_bytes;
    mean.has_full_buffers = score.has_full_buffers;
    mean.air += score.air;
    mean.weakest_tenth_loss += score.weakest_tenth_loss / count;
    mean.jain += score.jain / count;
    p50 += score.delay_slots_p50 / count;
    p99 += score.delay_slots_p99 / count;
  }
  mean.loss = pooled.loss.mean();
  mean.delay_slots_p50 = static_cast<int>(std::lround(p50));
  mean.delay_slots_p99 = static_cast<int>(std::lround(p99));
  return pooled;
}

void PrintNrComparisonJson(const std::vector<NrPolicyRuns>& comparison, const CellConfig& cell) {
  const auto or_null = [](std::optional<double> value) {
    return value ? nlohmann::ordered_json(*value) : nullptr;
  };
  nlohmann::ordered_json output = {{"runs", comparison.front().nsd.size()},
                                   {"packets", comparison.front().mean.packets}};
  for (const NrPolicyRuns& runs : comparison) {
    nlohmann::ordered_json result = {{"policy", runs.policy},
                                     {"mean_nsd", runs.nsd.mean()},
                                     {"ci95", or_null(runs.nsd.ci95())},
                                     {"loss_ci95", or_null(runs.loss.ci95())}};
    result.update(ScoreAsJson(runs.mean, cell));
    output["results"].push_back(std::move(result));
  }
  fmt::print("{}\n", output.dump());
}

void PrintNrComparison(const std::vector<NrPolicyRuns>& comparison, const CellConfig& cell) {
  std::vector<TableRow> rows = {{"Policy", "Loss", "95%", "Weakest", "Delay", "Jain", "NSD",
                                 "Mbit/s", "BLER", "Group", "uJ"}};
  std::vector<NrScore> scores;
  for (const NrPolicyRuns& runs : comparison) {
    const NrScore& score = scores.emplace_back(runs.mean);
    const std::optional<double> ci95 = runs.loss.ci95();
    rows.push_back(
        {runs.policy, Percent(score.loss), ci95 ? fmt::format("±{:.2f}", 100 * *ci95) : "-",
         Percent(score.weakest_tenth_loss),
         fmt::format("{}/{}", score.delay_slots_p50, score.delay_slots_p99),
         fmt::format("{:.3f}", score.jain), fmt::format("{:.1f}", runs.nsd.mean()),
         fmt::format("{:.2f}", ThroughputMbps(score, cell)),
         Percent(score.first_transmission_bler()), fmt::format("{:.2f}", score.mean_group()),
         fmt::format("{:.1f}", 1e6 * Per(score.air.energy_j, score.delivered))});
  }
  PrintTable(rows);
  fmt::print(
      "\nRuns: {}. Packets: {}. Weakest is the loss of the weakest tenth of the devices. Delay is\n"
      "p50/p99 in slots, NSD is per frame, BLER is of first transmissions, and uJ is the energy\n"
      "radiated for a delivered packet.\n{}",
      comparison.front().nsd.size(), scores.front().packets, NoteOnLoad(scores, cell));
}

// `make_source` is called for each policy and run, on any thread.
Status CompareNr(const NrSetup& setup, uint64_t seed, int runs, const NrComparisonOptions& options,
                 const std::function<std::unique_ptr<NrSource>(uint64_t seed)>& make_source) {
  NOMA_RETURN_IF_ERROR(CheckRange("--runs", runs, 1, 100'000));
  NOMA_ASSIGN_OR_RETURN(const std::vector<std::string> policies, NrPoliciesOrAll(options.policies));
  std::vector<NrRunResult> results(policies.size() * runs);
  Progress progress("comparing");
  std::atomic<int> done = 0;
  NOMA_RETURN_IF_ERROR(ParallelFor(std::ssize(results), options.threads, [&](int64_t index) {
    NrSetup own = setup;
    own.cell.policy = policies[index / runs];
    const uint64_t run_seed = seed + index % runs;
    NOMA_ASSIGN_OR_RETURN(results[index], RunNrInProcess(own, run_seed, *make_source(run_seed)));
    progress.Update(Per(++done, std::ssize(results)));
    return OkStatus();
  }));
  progress.Clear();
  std::vector<NrPolicyRuns> comparison;
  for (size_t i = 0; i < policies.size(); ++i) {
    comparison.push_back(Pool(policies[i], std::span(results).subspan(i * runs, runs)));
  }
  (options.json ? PrintNrComparisonJson : PrintNrComparison)(comparison, setup.cell);
  return OkStatus();
}

}  // namespace

StatusOr<std::vector<std::string>> NrPoliciesOrAll(std::vector<std::string> policies) {
  for (const std::string& policy : policies) NOMA_RETURN_IF_ERROR(FindNrPolicy(policy).status());
  if (!policies.empty()) return policies;
  for (const NrPolicyInfo& policy : NrPolicies()) policies.emplace_back(policy.name);
  return policies;
}

Status CompareNrOnScenario(const NrExperiment& experiment, int runs,
                           const NrComparisonOptions& options) {
  return CompareNr(experiment.setup, experiment.scenario.seed, runs, options, [&](uint64_t seed) {
    NrScenario scenario = experiment.scenario;
    scenario.seed = seed;
    return std::make_unique<ScenarioSource>(scenario, experiment.setup.cell);
  });
}

Status CompareNrOnTrace(NrTraceReader& trace, const NrComparisonOptions& options) {
  std::vector<NrReport> inputs;
  for (NrReport input;; inputs.push_back(input)) {
    NOMA_ASSIGN_OR_RETURN(const bool has_input, trace.Next(input));
    if (!has_input) break;
  }
  if (inputs.empty()) return Invalid("the trace has no rows");
  return CompareNr(trace.setup(), /*seed=*/1, /*runs=*/1, options,
                   [&](uint64_t /*seed*/) { return std::make_unique<StoredSource>(inputs); });
}

}  // namespace noma
