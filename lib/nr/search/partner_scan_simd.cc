#include <algorithm>

#include "lib/nr/search/partner_scan.h"
#include "lib/radio/units.h"

// Highway compiles the rest of this file once for each instruction set; the compiler vectorises it.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/nr/search/partner_scan_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace noma::HWY_NAMESPACE {
namespace {

void WholeRatesOf(const PoolColumns& HWY_RESTRICT pool, const RateTable& rates, GroupShape shape,
                  WholeRates& HWY_RESTRICT whole) {
  constexpr int kBlock = 16;  // Its running results fit the registers.
  const float per_element = 1 / static_cast<float>(rates.elements(shape));
  for (int first = 0; first < kPartnerPoolSize; first += kBlock) {
    // A retransmission needs a block of exactly its size.
    int32_t most_bits[kBlock];
    float thresholds[kBlock];
    float gaps[kBlock];
    int32_t best_mcs[kBlock];
    for (int i = 0; i < kBlock; ++i) {
      const int32_t bits = pool.bits[first + i];
      most_bits[i] = pool.missing_bits[first + i] > 0 ? bits : INT32_MAX;
      thresholds[i] = gaps[i] = kInfinity;
      best_mcs[i] = 0;
    }
    for (int mcs = rates.max_mcs(); mcs >= rates.min_mcs(); --mcs) {
      const int tbs_bits = rates.At(shape, mcs).tbs_bits;
      const float threshold = rates.At(shape, mcs).threshold;
      const float gap = rates.gap(mcs);
      for (int i = 0; i < kBlock; ++i) {
        const bool holds = static_cast<int>(pool.bits[first + i] <= tbs_bits) &
                           static_cast<int>(tbs_bits <= most_bits[i]);
        thresholds[i] = holds ? threshold : thresholds[i];
        gaps[i] = holds ? gap : gaps[i];
        best_mcs[i] = holds ? mcs : best_mcs[i];
      }
    }
    for (int i = 0; i < kBlock; ++i) {
      const float missing_bits = pool.missing_bits[first + i];
      const float of_repeat = SinrForBitsPerElement(missing_bits * per_element, gaps[i]);
      whole.thresholds[first + i] = missing_bits > 0 ? of_repeat : thresholds[i];
      whole.mcs[first + i] = best_mcs[i];
    }
  }
}

BestPartners WholePartners(const PoolColumns& pool, const WholeRates& whole,
                           const PartnerQuery& query) {
  const float signal_per_snr = 1 / static_cast<float>(query.shape.prbs);
  const float margin = query.margin;
  const float min_power_share = query.min_power_share;
  const JoinLimits as_first = query.as_first;
  const JoinLimits as_last = query.as_last;
  BestPartners best;
  for (int place = 0; place < kPartnerPoolSize; ++place) {
    const float max_signal = pool.snrs[place] * signal_per_snr;
    const float sinr = whole.thresholds[place] * margin;
    const auto key_for = [&](const JoinLimits& limits) {
      const float signal = Least(max_signal, limits.signal_limit);
      const float needed = Most(sinr * (limits.base_interference + limits.feedback_gain * signal),
                                max_signal * min_power_share);
      return pool.keys[place] & -static_cast<int32_t>(needed <= signal);
    };
    best.as_first = std::max(best.as_first, key_for(as_first));
    best.as_last = std::max(best.as_last, key_for(as_last));
  }
  return best;
}

// Within 0.01 for x of 1 or more, which is enough to compare partners.
HWY_INLINE float RoughLog2(float x) {
  const auto bits = std::bit_cast<int32_t>(x);
  const auto fraction = static_cast<float>(bits & 0x7fffff) * 0x1p-23F;
  return static_cast<float>(bits) * 0x1p-23F - 127 + 0.346F * fraction * (1 - fraction);
}

PartnerKey SegmentPartner(const PoolColumns& pool, int elements, const PartnerQuery& query,
                          const JoinLimits& limits) {
  constexpr float kTypicalGap = 1.5F;
  const float signal_per_snr = 1 / static_cast<float>(query.shape.prbs);
  const float base_interference = limits.base_interference * query.margin * kTypicalGap;
  const float feedback_gain = limits.feedback_gain * query.margin * kTypicalGap;
  const float signal_limit = limits.signal_limit;
  const float min_power_share = query.min_power_share;
  PartnerKey best = 0;
  for (int place = 0; place < kPartnerPoolSize; ++place) {
    const float max_signal = pool.snrs[place] * signal_per_snr;
    const float signal = Least(max_signal, signal_limit);
    const float bits = static_cast<float>(elements) *
                       RoughLog2(1 + signal / (base_interference + feedback_gain * signal));
    const int32_t fits = static_cast<int32_t>(max_signal * min_power_share <= signal) &
                         static_cast<int32_t>(pool.keys[place] != 0);
    const float value =
        pool.values_per_bit[place] * Least(bits, static_cast<float>(pool.bits[place]));
    best = std::max(best, KeyOfValue(value, place) & -fits);
  }
  return best < kPartnerPoolSize ? 0 : best;
}

}  // namespace
}  // namespace noma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noma {

HWY_EXPORT(WholeRatesOf);
HWY_EXPORT(WholePartners);
HWY_EXPORT(SegmentPartner);

void FindWholeRates(const PoolColumns& pool, const RateTable& rates, GroupShape shape,
                    WholeRates& whole) {
  HWY_DYNAMIC_DISPATCH(WholeRatesOf)(pool, rates, shape, whole);
}

BestPartners FindWholePartners(const PoolColumns& pool, const WholeRates& whole,
                               const PartnerQuery& query) {
  return HWY_DYNAMIC_DISPATCH(WholePartners)(pool, whole, query);
}

PartnerKey FindSegmentPartner(const PoolColumns& pool, int elements, const PartnerQuery& query,
                              const JoinLimits& limits) {
  return HWY_DYNAMIC_DISPATCH(SegmentPartner)(pool, elements, query, limits);
}

}  // namespace noma
#endif
