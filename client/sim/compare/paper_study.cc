#include "client/sim/compare/paper_study.h"

#include "client/sim/trace_survey.h"
#include "lib/paper/policies.h"

namespace noma {
namespace {

// The score of the offline policy that has this property. Null if none was among those compared.
const PolicyScore* FindOfflineScore(const Comparison& comparison,
                                    bool OfflinePolicyInfo::*property) {
  for (const PolicyScore& score : comparison) {
    const OfflinePolicyInfo* const policy = FindOfflinePolicy(score.policy);
    if (policy != nullptr && policy->*property) return &score;
  }
  return nullptr;
}

const PolicyScore* FindOptimum(const Comparison& comparison) {
  return FindOfflineScore(comparison, &OfflinePolicyInfo::is_exact);
}

const PolicyScore* FindSplitOptimum(const Comparison& comparison) {
  return FindOfflineScore(comparison, &OfflinePolicyInfo::splits_packets);
}

bool ProvesBounds(const PolicyScore& score) {
  const OfflinePolicyInfo* const policy = FindOfflinePolicy(score.policy);
  return policy != nullptr && policy->proves_bounds();
}

bool SetsPowers(const PolicyScore& score, int max_group) {
  const StatusOr<const PolicyInfo*> policy = FindPolicy(score.policy, max_group);
  return policy.ok() && (*policy)->sets_powers;
}

std::optional<double> Quotient(double dividend, int64_t divisor) {
  if (divisor == 0) return std::nullopt;
  return dividend / static_cast<double>(divisor);
}

double MeanUpperBound(const PolicyScore& score) {
  return Quotient(score.upper_bound, score.nsd.size()).value_or(0);
}

std::string CellText(std::optional<double> value, fmt::format_string<double&> format) {
  return value ? fmt::format(format, *value) : "-";
}

std::vector<TableRow> ComparisonTable(const Comparison& comparison) {
  const PolicyScore* const optimum = FindOptimum(comparison);
  const bool is_unproven = optimum != nullptr && optimum->unproven_frames > 0;
  std::vector<TableRow> rows = {{"policy", "mean NSD", "±95%", "Jain", "sent mJ", "charged mJ"}};
  if (optimum != nullptr) rows[0].emplace_back(is_unproven ? "ratio to bound" : "ratio to opt");
  for (const PolicyScore& score : comparison) {
    const bool is_below_bound = ProvesBounds(score) && score.unproven_frames > 0;
    rows.push_back({score.policy + (is_below_bound ? " (best found)" : ""),
                    fmt::format("{:.2f}", score.nsd.mean()), CellText(score.nsd_ci95, "{:.2f}"),
                    fmt::format("{:.3f}", score.shares.Jain()),
                    CellText(Quotient(1000 * score.sent_j, score.served), "{:.5g}"),
                    CellText(Quotient(1000 * score.charged_j, score.served), "{:.5g}")});
    if (optimum != nullptr) {
      rows.back().push_back(CellText(Quotient(score.served, optimum->upper_bound), "{:.3f}"));
    }
  }
  return rows;
}

std::vector<std::string> ComparisonNotes(const Comparison& comparison, int max_group) {
  std::vector<std::string> notes;
  const PolicyScore& any = comparison.front();
  if (any.independent_frames < any.nsd.size()) {
    notes.push_back(fmt::format(
        "The trace holds channel samples over several frames, so the interval counts {} of "
        "the\nframes as independent.\n",
        any.independent_frames));
  }
  const PolicyScore* const optimum = FindOptimum(comparison);
  if (optimum != nullptr && optimum->unproven_frames > 0) {
    notes.push_back(fmt::format(
        "{} stopped without a proof in {} of {} frames. The best possible mean NSD is from {:.2f} "
        "to {:.2f};\na higher --time-limit-seconds may narrow that.\n",
        optimum->policy, optimum->unproven_frames, any.nsd.size(), optimum->nsd.mean(),
        MeanUpperBound(*optimum)));
  }
  const PolicyScore* const split = FindSplitOptimum(comparison);
  if (split != nullptr && split->unproven_frames > 0) {
    notes.push_back(fmt::format(
        "{} has no proof in {} of {} frames. With split packets, the best possible mean NSD\n"
        "is from {:.2f} to {:.2f}.\n",
        split->policy, split->unproven_frames, any.nsd.size(), split->nsd.mean(),
        MeanUpperBound(*split)));
  }
  for (const PolicyScore& score : comparison) {
    if (!SetsPowers(score, max_group)) continue;
    notes.push_back(fmt::format(
        "{0} asks more of the radio than the paper does: it sets each grant's power and the\n"
        "decoding order. opt does neither, so it is no ceiling for {0}.\n",
        score.policy));
  }
  return notes;
}

nlohmann::ordered_json ComparisonAsJson(const Comparison& comparison, int max_group) {
  const PolicyScore* const optimum = FindOptimum(comparison);
  const PolicyScore* const split = FindSplitOptimum(comparison);
  nlohmann::ordered_json output = {{"frames", comparison.front().nsd.size()},
                                   {"independent_frames", comparison.front().independent_frames},
                                   {"packets", comparison.front().packets}};
  for (const PolicyScore& score : comparison) {
    nlohmann::ordered_json result = {
        {"policy", score.policy},
        {"mean_nsd", score.nsd.mean()},
        {"ci95", NumberOrNull(score.nsd_ci95)},
        {"served", score.served},
        {"jain", score.shares.Jain()},
        {"sent_j_per_served", NumberOrNull(Quotient(score.sent_j, score.served))},
        {"charged_j_per_served", NumberOrNull(Quotient(score.charged_j, score.served))},
        {"sets_powers", SetsPowers(score, max_group) || &score == split}};
    if (optimum != nullptr) {
      result[optimum->unproven_frames == 0 ? "ratio_to_opt" : "ratio_to_bound"] =
          NumberOrNull(Quotient(score.served, optimum->upper_bound));
    }
    if (ProvesBounds(score)) {
      result["proven_optimal"] = score.unproven_frames == 0;
      result["unproven_frames"] = score.unproven_frames;
      result["mean_upper_bound"] = MeanUpperBound(score);
    }
    output["results"].push_back(std::move(result));
  }
  return output;
}

void ReportRun(int run, const Comparison& scores, const StudyHooks& hooks) {
  const PolicyScore* const optimum = FindOptimum(scores);
  const PolicyScore* const split = FindSplitOptimum(scores);
  for (const PolicyScore& score : scores) {
    nlohmann::ordered_json result = {
        {"packets", score.packets},    {"served", score.served}, {"mean_nsd", score.nsd.mean()},
        {"jain", score.shares.Jain()}, {"sent_j", score.sent_j}, {"charged_j", score.charged_j}};
    if (optimum != nullptr) result["upper_bound"] = optimum->upper_bound;
    if (split != nullptr) result["split_upper_bound"] = split->upper_bound;
    hooks.on_run(run, score.policy, result);
  }
}

class PaperComparison final : public Study {
 public:
  // `trace` is played if it is not null, and otherwise `scenario`.
  struct Input {
    std::unique_ptr<TraceReader> trace;
    std::string trace_path;
    Scenario scenario;
    int runs = 1;
  };

  static StatusOr<std::unique_ptr<Study>> Create(Input input, const CellConfig& cell,
                                                 ComparisonSettings settings) {
    if (settings.policies.empty()) settings.policies = OnlinePoliciesFor(cell.max_group);
    NOMA_RETURN_IF_ERROR(CheckPolicies(cell, settings));
    return std::make_unique<PaperComparison>(std::move(input), cell, std::move(settings));
  }

  PaperComparison(Input input, CellConfig cell, ComparisonSettings settings)
      : input_(std::move(input)), cell_(std::move(cell)), settings_(std::move(settings)) {}

  nlohmann::ordered_json Settings() const override {
    const PlayerSettings& player = settings_.player;
    nlohmann::ordered_json settings = {{"runs", input_.runs},
                                       {"seed", player.receiver.seed},
                                       {"time-limit-seconds", player.offline.time_limit_seconds}};
    if (!input_.trace) AddSettingsAsJson(ScenarioSettings(), input_.scenario, settings);
    AddSettingsAsJson(CellSettings(), cell_, settings);
    AddSettingsAsJson(ReceiverSettings(), player.receiver, settings);
    return settings;
  }

  // Whether a row is valid can depend on the settings, such as --slots.
  Status DryRun() override {
    return input_.trace ? SurveyTrace(*input_.trace).status() : OkStatus();
  }

  StatusOr<StudyReport> Run(const StudyHooks& hooks) override {
    settings_.on_progress = hooks.on_progress;
    NOMA_ASSIGN_OR_RETURN(const Comparison comparison, Compare(hooks));
    const PolicyScore& any = comparison.front();
    return StudyReport{
        .json = ComparisonAsJson(comparison, cell_.max_group),
        .table = ComparisonTable(comparison),
        .totals = fmt::format("Frames: {}. Packets: {}. ", any.nsd.size(), any.packets),
        .legend = "NSD is per frame, and energy per served packet.\n",
        .notes = ComparisonNotes(comparison, cell_.max_group)};
  }

 private:
  StatusOr<Comparison> Compare(const StudyHooks& hooks) const {
    if (!input_.trace) {
      return CompareOnScenario(
          input_.scenario, cell_, input_.runs, settings_,
          [&](int run, const Comparison& scores) { ReportRun(run, scores, hooks); });
    }
    NOMA_ASSIGN_OR_RETURN(Comparison comparison, CompareOnTrace(*input_.trace, settings_));
    if (comparison.front().nsd.size() == 0) return Invalid("{} has no rows", input_.trace_path);
    ReportRun(/*run=*/0, comparison, hooks);
    return comparison;
  }

  const Input input_;
  const CellConfig cell_;
  ComparisonSettings settings_;
};

}  // namespace

StatusOr<std::unique_ptr<Study>> PaperComparisonOnScenario(const Scenario& scenario,
                                                           const CellConfig& cell, int runs,
                                                           ComparisonSettings settings) {
  NOMA_RETURN_IF_ERROR(CheckRange("--runs", runs, 1, kMaxComparisonRuns));
  return PaperComparison::Create({.scenario = scenario, .runs = runs}, cell, std::move(settings));
}

StatusOr<std::unique_ptr<Study>> PaperComparisonOnTrace(std::unique_ptr<TraceReader> trace,
                                                        const std::string& path,
                                                        ComparisonSettings settings) {
  const CellConfig cell = trace->config();
  return PaperComparison::Create({.trace = std::move(trace), .trace_path = path}, cell,
                                 std::move(settings));
}

}  // namespace noma
