#include "lib/nr/search/trials.h"

#include <algorithm>

namespace noma {

Widths WidthsToTry(const NrSlot& slot, const Request& anchor, const SearchLimits& limits,
                   bool is_half_slot, int free_prbs) {
  Widths widths;
  if (free_prbs == 0) return widths;
  const NrCandidate& candidate = *anchor.candidate;
  const auto add = [&](int prbs) {
    prbs = std::clamp(prbs, 1, free_prbs);
    if (std::ranges::count(widths, prbs) == 0) widths.push_back(prbs);
  };
  add(1);
  const int fitting = anchor.fitting_prbs[is_half_slot];
  const int unit = std::max(fitting, 1);
  for (const int prbs : {unit - 1, unit, unit + 1}) add(prbs);
  for (int members = 2; members <= std::min(limits.max_group, 4); ++members) add(members * unit);

  const float quota_prbs =
      limits.area_per_quota_weight * anchor.quota_weight * (is_half_slot ? 2.0F : 1);
  const int widest = fitting > 0 ? std::min(3 * fitting, anchor.useful_prbs) : anchor.useful_prbs;
  const auto quota = static_cast<int>(std::min<float>(quota_prbs + 0.5F, widest));
  add(quota);
  if (anchor.is_bulk && limits.max_group > 1) add(2 * quota);

  if (candidate.is_retransmission()) {
    const GroupShape last = candidate.failed_shape;
    add(last.is_half_slot == is_half_slot ? last.prbs
        : is_half_slot                    ? 2 * last.prbs
                                          : last.prbs / 2);
  } else if (anchor.required_bits_per_slot > 0) {
    const int prbs = FittingPrbs(slot, candidate, is_half_slot, anchor.required_bits_per_slot,
                                 anchor.useful_prbs);
    add(prbs > 0 ? prbs : anchor.useful_prbs);
  }
  return widths;
}

int McsToTry(const RateTable& rates, const Request& anchor, GroupShape shape, float least_margin,
             int rate_step, int mcs_of_step_before) {
  const NrCandidate& candidate = *anchor.candidate;
  if (candidate.is_retransmission()) {
    return rate_step == 0 ? rates.WithSize(shape, candidate.bits) : kNoMcs;
  }
  // After these steps a bulk request takes larger ones, which leave SINR for a margin or for
  // partners.
  constexpr int kNearRates = 2;
  const int steps = kNearRates + (anchor.is_bulk ? 3 : 0);
  int mcs = rate_step <= kNearRates ? mcs_of_step_before - 1 : mcs_of_step_before * 2 / 3;
  if (rate_step == 0) {
    const float sinr = candidate.snr / (static_cast<float>(shape.prbs) * least_margin);
    mcs = std::max(rates.HighestAt(shape, sinr), rates.min_mcs());
  }
  if (rate_step >= steps || mcs < rates.min_mcs()) return kNoMcs;
  return McsOfEqualSegments(rates, shape, candidate.bits, mcs);
}

}  // namespace noma
