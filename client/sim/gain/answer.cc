#include "client/sim/gain/answer.h"

#include <algorithm>

#include <fmt/format.h>

namespace noma {
namespace {

// Smaller gains are not reported: even policies that form no groups differ by a few percent.
constexpr double kMinGain = 1.05;
constexpr double kTolerableLoss = 0.01;

bool IsWorthwhile(const SchemeEstimate& scheme) { return scheme.gain >= kMinGain; }

std::string DescribeCapacity(const GainEstimate& estimate) {
  if (estimate.most_ues_at_once == 0) return "Nothing: no UE sent any data.";
  if (estimate.schemes.empty()) {
    return "Nothing: these UEs are too weak to send their packets in time, with NOMA or without. "
           "Check what was assumed about their power, and --delay-budget-slots.";
  }
  if (estimate.most_ues_at_once == 1) {
    return "Nothing: no two UEs sent at the same time, so there is nobody to share PRBs with. "
           "--ue-copies asks about more UEs like these.";
  }
  if (std::ranges::none_of(estimate.schemes, IsWorthwhile)) {
    return fmt::format(
        "Nothing: at no residual does NOMA carry {:.0f}% more than one device a group. It pays "
        "with many UEs, small packets and channels that differ; --ue-copies asks about more UEs.",
        100 * (kMinGain - 1));
  }
  std::vector<std::string> gains;
  for (const SchemeEstimate& scheme : std::span(estimate.schemes).subspan(1)) {
    gains.push_back(fmt::format("{} at a residual of {:g}",
                                IsWorthwhile(scheme)
                                    ? fmt::format("{:.0f}% more", 100 * (scheme.gain - 1))
                                    : "nothing more",
                                *scheme.residual));
  }
  return fmt::format("At its limit, the cell would carry {}.", fmt::join(gains, ", "));
}

std::string DescribePresentLoad(const GainEstimate& estimate) {
  const SchemeEstimate& alone = estimate.schemes.front();
  if (alone.loss <= kTolerableLoss) {
    return fmt::format(
        " At the present load NOMA gives nothing: one device a group carries it, at {:.2g}% of its "
        "limit.",
        std::min(100 * estimate.offered_mbps / alone.capacity_mbps, 99.0));
  }
  const auto noma = std::span(estimate.schemes).subspan(1);
  return fmt::format(
      " At the present load one device a group loses {:.1f}% of the packets, and NOMA {:.1f}% at "
      "best.",
      100 * alone.loss, 100 * std::ranges::min(noma, {}, &SchemeEstimate::loss).loss);
}

std::string DescribeScheduledPower(const GainOptions& options, const NrConfig& nr) {
  if (!options.policy.ends_with("-power")) return "Every UE sends at full power in every grant.";
  return fmt::format(
      "A UE that is alone sends at full power. In a group the cell sets its power exactly, {} "
      "(--power-range-db). A stock UE follows only roughly; --policy bms keeps full power.",
      nr.power_range_db ? fmt::format("up to {:g} dB lower", *nr.power_range_db) : "however low");
}

}  // namespace

GainAnswer AnswerFor(const TestbedRecording& recording, const GainEstimate& estimate,
                     const GainOptions& options, const CellConfig& cell) {
  GainAnswer answer{.noma_pays = std::ranges::any_of(estimate.schemes, IsWorthwhile),
                    .text = DescribeCapacity(estimate)};
  if (!estimate.schemes.empty() && !recording.is_traffic_assumed) {
    answer.text += DescribePresentLoad(estimate);
  }
  std::vector<std::string>& lines = answer.assumptions;
  lines.push_back(DescribeScheduledPower(options, *cell.nr));
  lines.insert(lines.end(), recording.assumptions.begin(), recording.assumptions.end());
  if (options.ue_copies > 1) {
    lines.push_back(fmt::format("Each UE stands for {} with its channel and traffic (--ue-copies).",
                                options.ue_copies));
  }
  if (estimate.unreachable_share > 0) {
    lines.push_back(
        fmt::format("{:.3g}% of the traffic is left out, since its UEs are too weak at any load.",
                    100 * estimate.unreachable_share));
  }
  lines.emplace_back(
      "The gNB has one antenna and a receiver that cancels, which stock gNBs lack. All figures but "
      "the gNB's own are simulated.");
  return answer;
}

}  // namespace noma
