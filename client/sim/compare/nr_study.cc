#include "client/sim/compare/nr_study.h"

#include <atomic>
#include <variant>

#include "client/sim/console.h"
#include "client/sim/nr_output.h"
#include "client/sim/statistics.h"
#include "lib/base/check.h"
#include "lib/experiment/parallel.h"
#include "lib/simulation/nr_run.h"

namespace noma {
namespace {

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
  NOMA_DCHECK(!runs.empty());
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

nlohmann::ordered_json NrComparisonAsJson(const std::vector<NrPolicyRuns>& comparison,
                                          const CellConfig& cell) {
  nlohmann::ordered_json output = {{"runs", comparison.front().nsd.size()},
                                   {"packets", comparison.front().mean.packets}};
  for (const NrPolicyRuns& runs : comparison) {
    nlohmann::ordered_json result = {{"policy", runs.policy},
                                     {"mean_nsd", runs.nsd.mean()},
                                     {"ci95", NumberOrNull(runs.nsd.ci95())},
                                     {"loss_ci95", NumberOrNull(runs.loss.ci95())}};
    result.update(ScoreAsJson(runs.mean, cell));
    output["results"].push_back(std::move(result));
  }
  return output;
}

StudyReport NrComparisonReport(const std::vector<NrPolicyRuns>& comparison,
                               const CellConfig& cell) {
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
  StudyReport report{
      .json = NrComparisonAsJson(comparison, cell),
      .table = std::move(rows),
      .totals = fmt::format("Runs: {}. Packets: {}. ", comparison.front().nsd.size(),
                            scores.front().packets),
      .legend =
          "Weakest is the loss of the weakest tenth of the devices. Delay is\n"
          "p50/p99 in slots, NSD is per frame, BLER is of first transmissions, and uJ is the "
          "energy\nradiated for a delivered packet.\n"};
  if (std::string note = NoteOnLoad(scores, cell); !note.empty()) {
    report.notes.push_back(std::move(note));
  }
  return report;
}

class NrComparison final : public Study {
 public:
  // A scenario, or the reports of a trace.
  using Input = std::variant<NrScenario, std::vector<NrReport>>;

  static StatusOr<std::unique_ptr<Study>> Create(const NrSetup& setup, Input input,
                                                 NrComparisonOptions options) {
    NOMA_RETURN_IF_ERROR(CheckRange("--runs", options.runs, 1, 100'000));
    NOMA_ASSIGN_OR_RETURN(options.policies, NrPoliciesOrAll(options.policies));
    return std::make_unique<NrComparison>(setup, std::move(input), std::move(options));
  }

  NrComparison(NrSetup setup, Input input, NrComparisonOptions options)
      : setup_(std::move(setup)), input_(std::move(input)), options_(std::move(options)) {}

  nlohmann::ordered_json Settings() const override {
    nlohmann::ordered_json settings = {{"runs", options_.runs}, {"seed", options_.seed}};
    if (const auto* scenario = std::get_if<NrScenario>(&input_)) {
      settings["devices"] = scenario->devices;
      settings["frames"] = scenario->frames;
      settings["load"] = SettingAsJson(ToText(scenario->traffic.load));
      AddSettingsAsJson(TrafficSettings(), scenario->traffic, settings);
      AddSettingsAsJson(NrChannelSettings(), *scenario, settings);
    }
    AddSettingsAsJson(NrCellSettings(), setup_.cell, settings);
    AddSettingsAsJson(RadioSettings(), setup_.radio, settings);
    return settings;
  }

  StatusOr<StudyReport> Run(const StudyHooks& hooks) override {
    const std::vector<std::string>& policies = options_.policies;
    const int runs = options_.runs;
    std::vector<NrRunResult> results(policies.size() * runs);
    std::atomic<int> done = 0;
    NOMA_RETURN_IF_ERROR(ParallelFor(std::ssize(results), options_.threads, [&](int64_t index) {
      NrSetup setup = setup_;
      setup.cell.policy = policies[index / runs];
      const uint64_t seed = options_.seed + index % runs;
      NOMA_ASSIGN_OR_RETURN(results[index], RunNrInProcess(setup, seed, *MakeSource(seed)));
      hooks.on_progress(Per(++done, std::ssize(results)));
      return OkStatus();
    }));

    for (int run = 0; run < runs; ++run) {
      for (size_t i = 0; i < policies.size(); ++i) {
        const NrRunResult& result = results[i * runs + run];
        nlohmann::ordered_json row = {{"mean_nsd", result.mean_nsd()}};
        row.update(ScoreAsJson(result.score, setup_.cell));
        hooks.on_run(run, policies[i], row);
      }
    }
    std::vector<NrPolicyRuns> comparison;
    comparison.reserve(policies.size());
    for (size_t i = 0; i < policies.size(); ++i) {
      comparison.push_back(Pool(policies[i], std::span(results).subspan(i * runs, runs)));
    }
    return NrComparisonReport(comparison, setup_.cell);
  }

 private:
  std::unique_ptr<NrSource> MakeSource(uint64_t seed) const {
    if (const auto* reports = std::get_if<std::vector<NrReport>>(&input_)) {
      return std::make_unique<StoredSource>(*reports);
    }
    NrScenario scenario = std::get<NrScenario>(input_);
    scenario.seed = seed;
    return std::make_unique<ScenarioSource>(scenario, setup_.cell);
  }

  const NrSetup setup_;
  const Input input_;
  const NrComparisonOptions options_;
};

}  // namespace

StatusOr<std::unique_ptr<Study>> NrComparisonOnScenario(const NrExperiment& experiment,
                                                        NrComparisonOptions options) {
  return NrComparison::Create(experiment.setup, experiment.scenario, std::move(options));
}

StatusOr<std::unique_ptr<Study>> NrComparisonOnTrace(NrTraceReader& trace,
                                                     NrComparisonOptions options) {
  std::vector<NrReport> reports;
  for (NrReport report;; reports.push_back(report)) {
    NOMA_ASSIGN_OR_RETURN(const bool has_report, trace.Next(report));
    if (!has_report) break;
  }
  if (reports.empty()) return Invalid("the trace has no rows");
  return NrComparison::Create(trace.setup(), std::move(reports), std::move(options));
}

}  // namespace noma
