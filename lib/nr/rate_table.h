// For each group shape and MCS: the transport block size, and the SINR needed to decode it.
//
// The SINRs come from the normal approximation for short blocks (Polyanskiy, Poor and Verdú, 2010),
// with a gap to capacity for each modulation. LinkModel corrects them from feedback.
#pragma once

#include <array>
#include <vector>

#include "lib/base/check.h"
#include "lib/base/fast_math.h"
#include "lib/nr/config.h"

namespace noma {

// The size of a group's allocation: its width in PRBs, and a half or whole slot.
struct GroupShape {
  int prbs = 1;
  bool is_half_slot = false;

  int symbols() const { return is_half_slot ? kSymbolsPerSlot / 2 : kSymbolsPerSlot; }
  // In PRB-slots: one PRB for a whole slot is 1. The search uses "area" in this sense.
  float area() const { return static_cast<float>(prbs) * (is_half_slot ? 0.5F : 1); }
  // From 0 to twice the PRBs of the carrier.
  int index() const { return 2 * (prbs - 1) + (is_half_slot ? 1 : 0); }
  bool operator==(const GroupShape&) const = default;
};

inline constexpr int kNoMcs = -1;

struct Rate {
  int tbs_bits = 0;
  float threshold = 0;     // The linear SINR at which half of the blocks decode.
  float variance_db2 = 0;  // Of the SINR that one block needs, around that threshold.
};

// How far a modulation's codes stay from capacity, as a linear factor on the SINR.
double GapToCapacity(int modulation_order);

inline float SinrForBitsPerElement(float bits, float gap) { return gap * (FastExp2(bits) - 1); }

class RateTable {
 public:
  explicit RateTable(const NrConfig& nr);

  int prbs() const { return static_cast<int>(by_shape_.size() / 2); }
  int min_mcs() const { return min_mcs_; }
  int max_mcs() const { return max_mcs_; }
  float gap(int mcs) const { return gaps_[mcs]; }
  int elements(GroupShape shape) const { return shape.prbs * elements_[shape.is_half_slot]; }

  const Rate& At(GroupShape shape, int mcs) const {
    NOMA_DCHECK(shape.prbs >= 1 && shape.prbs <= prbs());
    NOMA_DCHECK(mcs >= 0 && mcs <= max_mcs_);
    return by_shape_[shape.index()].rates[mcs];
  }

  // The same for a block of which the decoder lacks only `missing_bits` of information.
  Rate ForMissingBits(GroupShape shape, int mcs, float missing_bits) const {
    Rate rate = At(shape, mcs);
    rate.threshold = SinrForInformation(shape, mcs, missing_bits);
    return rate;
  }

  // The lowest MCS whose block holds `bits`, or else max_mcs() + 1.
  int LowestHolding(GroupShape shape, int bits) const {
    return CountIf(by_shape_[shape.index()].most_bits, [bits](int most) { return most < bits; });
  }
  // The highest MCS whose threshold is at most `sinr`, or else min_mcs() - 1.
  int HighestAt(GroupShape shape, float sinr) const {
    const auto is_reached = [sinr](float least) { return least <= sinr; };
    return CountIf(by_shape_[shape.index()].least_thresholds, is_reached) - 1;
  }
  // The lowest MCS whose block has exactly this size, as a retransmission needs, or else kNoMcs.
  int WithSize(GroupShape shape, int tbs_bits) const;

  // The least SNR on one PRB with which a device that has the carrier to itself sends `bits` in one
  // slot, `margin_db` above the threshold. Infinite if no block holds them. It tries widths about
  // 25% apart, and stops at the first that needs no more than `enough_db`.
  float SnrDbToSendAlone(int bits, float margin_db, float enough_db) const;

  // The information that a transmission at `sinr` gives the decoder, and the inverse.
  float InformationBits(GroupShape shape, int mcs, float sinr) const {
    return static_cast<float>(elements(shape)) * FastLog2(1 + sinr / gaps_[mcs]);
  }
  float SinrForInformation(GroupShape shape, int mcs, float bits) const {
    return SinrForBitsPerElement(bits / static_cast<float>(elements(shape)), gaps_[mcs]);
  }

 private:
  template <typename T>
  using ByMcs = std::array<T, 32>;  // A table has at most 29.

  // Sizes and thresholds are not monotonic in the MCS where the modulation changes, so the searches
  // use a running maximum and minimum.
  struct ShapeRates {
    ByMcs<Rate> rates;
    ByMcs<int> most_bits;           // Of the allowed MCSs up to this one.
    ByMcs<float> least_thresholds;  // Of the allowed MCSs from this one on.
  };

  // Counting vectorises, whereas a binary search would cause branch mispredictions.
  template <typename T, typename Predicate>
  static int CountIf(const ByMcs<T>& values, Predicate holds) {
    int count = 0;
#pragma GCC unroll 4
    for (const T value : values) count += holds(value) ? 1 : 0;
    return count;
  }

  ShapeRates RatesOf(GroupShape shape, int mcs_table) const;

  int min_mcs_;
  int max_mcs_;
  std::array<int, 2> elements_;  // Of a PRB, in a whole slot and in half of one.
  ByMcs<float> gaps_{};
  std::vector<ShapeRates> by_shape_;
};

}  // namespace noma
