#include "lib/nr/rate_table.h"

#include <algorithm>

#include "lib/nr/transport_block.h"
#include "lib/radio/units.h"

namespace noma {

// 1.3, 1.8 and 2.3 dB fit Sionna's LDPC chain for QPSK, 16QAM and 64QAM. 256QAM is extrapolated.
double GapToCapacity(int modulation_order) { return DbToLinear(0.8 + 0.25 * modulation_order); }

RateTable::RateTable(const NrConfig& nr)
    : min_mcs_(nr.min_mcs),
      max_mcs_(static_cast<int>(McsTable(nr.mcs_table).size()) - 1),
      elements_{DataElementsPerPrb(nr, kSymbolsPerSlot),
                DataElementsPerPrb(nr, kSymbolsPerSlot / 2)} {
  for (int mcs = 0; mcs <= max_mcs_; ++mcs) {
    gaps_[mcs] = static_cast<float>(GapToCapacity(McsTable(nr.mcs_table)[mcs].modulation_order));
  }
  by_shape_.reserve(2 * nr.prbs);
  for (int prbs = 1; prbs <= nr.prbs; ++prbs) {
    for (const bool is_half_slot : {false, true}) {
      by_shape_.push_back(RatesOf({prbs, is_half_slot}, nr.mcs_table));
    }
  }
}

RateTable::ShapeRates RateTable::RatesOf(GroupShape shape, int mcs_table) const {
  ShapeRates row{};
  for (int mcs = 0; mcs <= max_mcs_; ++mcs) {
    const int bits = TransportBlockBits(McsTable(mcs_table)[mcs], elements(shape));
    const float threshold = SinrForInformation(shape, mcs, bits + CrcBits(bits));
    // The channel's dispersion over the block, divided by the slope of capacity.
    const double snr = threshold / gaps_[mcs];
    const double variance = (1 + 2 / snr) / elements(shape) * kDbPerNeper * kDbPerNeper;
    row.rates[mcs] = {bits, threshold, static_cast<float>(variance)};
  }
  for (int mcs = min_mcs_, most = 0; mcs < std::ssize(row.most_bits); ++mcs) {
    row.most_bits[mcs] = most =
        mcs <= max_mcs_ ? std::max(most, row.rates[mcs].tbs_bits) : INT32_MAX;
  }
  float least = kInfinity;
  for (auto mcs = std::ssize(row.least_thresholds); mcs-- > min_mcs_;) {
    if (mcs <= max_mcs_) least = std::min(least, row.rates[mcs].threshold);
    row.least_thresholds[mcs] = least;
  }
  return row;
}

int RateTable::WithSize(GroupShape shape, int tbs_bits) const {
  for (int mcs = LowestHolding(shape, tbs_bits); mcs <= max_mcs_; ++mcs) {
    if (At(shape, mcs).tbs_bits == tbs_bits) return mcs;
  }
  return kNoMcs;
}

float RateTable::SnrDbToSendAlone(int bits, float margin_db, float enough_db) const {
  float least_db = kInfinity;
  for (int width = 1;; width = std::min(width + (width + 3) / 4, prbs())) {
    const int mcs = LowestHolding({width}, bits);
    if (mcs <= max_mcs_) {
      const float snr = At({width}, mcs).threshold * static_cast<float>(width);
      least_db = std::min(least_db, FastLinearToDb(snr) + margin_db);
    }
    if (least_db <= enough_db || mcs == min_mcs_ || width == prbs()) return least_db;
  }
}

}  // namespace noma
