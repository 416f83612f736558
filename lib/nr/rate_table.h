// For each size of a group and each MCS: the block that it carries and the SINR that this needs.
//
// The SINRs come from the normal approximation for short blocks (Polyanskiy, Poor and Verdú, 2010),
// with a gap to capacity for each modulation. LinkModel corrects them from feedback.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "lib/nr/config.h"

namespace noma {

// The size of a group's resource.
struct GroupShape {
  int prbs = 1;
  bool is_half_slot = false;

  int symbols() const { return is_half_slot ? kSymbolsPerSlot / 2 : kSymbolsPerSlot; }
  // In PRBs for a whole slot.
  float area() const { return static_cast<float>(prbs) * (is_half_slot ? 0.5F : 1); }
  bool operator==(const GroupShape&) const = default;
};

struct Rate {
  int tbs_bits = 0;
  float threshold = 0;     // The linear SINR at which half of the blocks decode.
  float variance_db2 = 0;  // Of the SINR that one block needs, about that threshold.
};

// How far a modulation's codes stay from capacity, as a linear factor on the SINR.
double GapToCapacity(int modulation_order);

class RateTable {
 public:
  explicit RateTable(const NrConfig& nr);

  int prbs() const { return static_cast<int>(rates_.size() / gaps_.size() / 2); }
  int min_mcs() const { return min_mcs_; }
  int max_mcs() const { return static_cast<int>(gaps_.size()) - 1; }
  int elements(GroupShape shape) const { return shape.prbs * elements_[shape.is_half_slot]; }

  const Rate& At(GroupShape shape, int mcs) const { return RatesOf(shape)[mcs]; }

  // The same for a block of which the decoder lacks only `missing_bits` of information.
  Rate ForMissingBits(GroupShape shape, int mcs, float missing_bits) const {
    Rate rate = At(shape, mcs);
    rate.threshold = SinrForInformation(shape, mcs, missing_bits);
    return rate;
  }

  // The lowest MCS whose block holds `bits`, or else max_mcs() + 1.
  int LowestHolding(GroupShape shape, int bits) const;
  // The highest MCS whose threshold is at most `sinr`, or else min_mcs() - 1.
  int HighestAt(GroupShape shape, float sinr) const;
  // The lowest MCS whose block has exactly this size, as a retransmission needs.
  std::optional<int> WithSize(GroupShape shape, int tbs_bits) const;

  // The information that a transmission at `sinr` gives the decoder, and the inverse.
  float InformationBits(GroupShape shape, int mcs, float sinr) const;
  float SinrForInformation(GroupShape shape, int mcs, float bits) const;

 private:
  std::span<const Rate> RatesOf(GroupShape shape) const {
    const size_t row = 2 * (shape.prbs - 1) + (shape.is_half_slot ? 1 : 0);
    return {rates_.data() + row * gaps_.size(), gaps_.size()};
  }

  int min_mcs_;
  std::array<int, 2> elements_;  // Of a PRB, in a whole slot and in half of one.
  std::vector<float> gaps_;      // By MCS.
  std::vector<Rate> rates_;
};

}  // namespace noma
