#include "client/sim/compare/comparison_output.h"

#include <nlohmann/json.hpp>

#include "client/sim/console.h"
#include "lib/paper/policies.h"

namespace noma {
namespace {

// Null if no exact policy was among those compared.
const PolicyScore* FindOptimum(const Comparison& comparison) {
  for (const PolicyScore& score : comparison) {
    const OfflinePolicyInfo* const policy = FindOfflinePolicy(score.policy);
    if (policy != nullptr && policy->is_exact) return &score;
  }
  return nullptr;
}

bool SplitsPackets(const PolicyScore& score) {
  const OfflinePolicyInfo* const policy = FindOfflinePolicy(score.policy);
  return policy != nullptr && policy->splits_packets;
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

nlohmann::ordered_json NumberOrNull(std::optional<double> value) {
  return value ? nlohmann::ordered_json(*value) : nlohmann::ordered_json();
}

}  // namespace

void PrintComparison(const Comparison& comparison, int max_group) {
  const PolicyScore* const optimum = FindOptimum(comparison);
  const bool is_unproven = optimum != nullptr && optimum->unproven_frames > 0;
  std::vector<TableRow> rows = {{"policy", "mean NSD", "±95%", "Jain", "sent mJ", "charged mJ"}};
  if (optimum != nullptr) rows[0].emplace_back(is_unproven ? "ratio to bound" : "ratio to opt");
  for (const PolicyScore& score : comparison) {
    const bool has_bound = &score == optimum || SplitsPackets(score);
    rows.push_back({score.policy + (has_bound && score.unproven_frames > 0 ? " (best found)" : ""),
                    fmt::format("{:.2f}", score.nsd.mean()), CellText(score.nsd_ci95, "{:.2f}"),
                    fmt::format("{:.3f}", score.shares.Jain()),
                    CellText(Quotient(1000 * score.sent_j, score.served), "{:.5g}"),
                    CellText(Quotient(1000 * score.charged_j, score.served), "{:.5g}")});
    if (optimum != nullptr) {
      rows.back().push_back(CellText(Quotient(score.served, optimum->upper_bound), "{:.3f}"));
    }
  }
  PrintTable(rows);

  const PolicyScore& any = comparison.front();
  fmt::print("\nFrames: {}. Packets: {}. NSD is per frame, and energy per served packet.\n",
             any.nsd.size(), any.packets);
  if (any.independent_frames < any.nsd.size()) {
    fmt::print(
        "The trace holds channel samples over several frames, so the interval counts {} of "
        "the\nframes as independent.\n",
        any.independent_frames);
  }
  if (is_unproven) {
    fmt::print(
        "{} stopped without a proof in {} of {} frames. The best possible mean NSD is from {:.2f} "
        "to {:.2f};\na higher --time-limit-seconds may narrow that.\n",
        optimum->policy, optimum->unproven_frames, any.nsd.size(), optimum->nsd.mean(),
        MeanUpperBound(*optimum));
  }
  for (const PolicyScore& score : comparison) {
    if (SplitsPackets(score) && score.unproven_frames > 0) {
      fmt::print(
          "{} has no proof in {} of {} frames. With split packets, the best possible mean NSD\n"
          "is from {:.2f} to {:.2f}.\n",
          score.policy, score.unproven_frames, any.nsd.size(), score.nsd.mean(),
          MeanUpperBound(score));
    }
    if (!SetsPowers(score, max_group)) continue;
    fmt::print(
        "{} asks more of the radio than the paper does: it sets each grant's power and the\n"
        "decoding order. opt does neither, so it is no ceiling for {}.\n",
        score.policy, score.policy);
  }
}

void PrintComparisonAsJson(const Comparison& comparison, int max_group) {
  const PolicyScore* const optimum = FindOptimum(comparison);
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
        {"sets_powers", SetsPowers(score, max_group) || SplitsPackets(score)}};
    if (optimum != nullptr) {
      result[optimum->unproven_frames == 0 ? "ratio_to_opt" : "ratio_to_bound"] =
          NumberOrNull(Quotient(score.served, optimum->upper_bound));
    }
    if (&score == optimum || SplitsPackets(score)) {
      result["proven_optimal"] = score.unproven_frames == 0;
      result["unproven_frames"] = score.unproven_frames;
      result["mean_upper_bound"] = MeanUpperBound(score);
    }
    output["results"].push_back(std::move(result));
  }
  fmt::print("{}\n", output.dump());
}

}  // namespace noma
