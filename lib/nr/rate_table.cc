#include "lib/nr/rate_table.h"

#include <algorithm>

#include "lib/nr/transport_block.h"
#include "lib/radio/units.h"

namespace noma {

// 1.3, 1.8 and 2.3 dB fit Sionna's LDPC chain for QPSK, 16QAM and 64QAM. 256QAM continues the line.
double GapToCapacity(int modulation_order) { return DbToLinear(0.8 + 0.25 * modulation_order); }

RateTable::RateTable(const NrConfig& nr)
    : min_mcs_(nr.min_mcs),
      elements_{DataElementsPerPrb(nr, kSymbolsPerSlot),
                DataElementsPerPrb(nr, kSymbolsPerSlot / 2)} {
  const std::span<const Mcs> table = McsTable(nr.mcs_table);
  for (const Mcs& mcs : table) gaps_.push_back(GapToCapacity(mcs.modulation_order));
  for (int prbs = 1; prbs <= nr.prbs; ++prbs) {
    for (const bool is_half_slot : {false, true}) {
      const GroupShape shape{prbs, is_half_slot};
      for (int mcs = 0; mcs <= max_mcs(); ++mcs) {
        const int bits = TransportBlockBits(table[mcs], elements(shape));
        const float threshold = SinrForInformation(shape, mcs, bits + CrcBits(bits));
        // The channel's dispersion over the block, divided by the slope of capacity.
        const double snr = threshold / gaps_[mcs];
        const double variance = (1 + 2 / snr) / elements(shape) * kDbPerNeper * kDbPerNeper;
        rates_.push_back({bits, threshold, static_cast<float>(variance)});
      }
    }
  }
}

int RateTable::LowestHolding(GroupShape shape, int bits) const {
  const std::span<const Rate> rates = RatesOf(shape);
  // A linear search, since sizes dip where the modulation changes.
  int mcs = min_mcs_;
  while (mcs <= max_mcs() && rates[mcs].tbs_bits < bits) ++mcs;
  return mcs;
}

int RateTable::HighestAt(GroupShape shape, float sinr) const {
  const std::span<const Rate> rates = RatesOf(shape);
  int mcs = max_mcs();
  while (mcs >= min_mcs_ && rates[mcs].threshold > sinr) --mcs;
  return mcs;
}

std::optional<int> RateTable::WithSize(GroupShape shape, int tbs_bits) const {
  const std::span<const Rate> rates = RatesOf(shape);
  for (int mcs = min_mcs_; mcs <= max_mcs(); ++mcs) {
    if (rates[mcs].tbs_bits == tbs_bits) return mcs;
  }
  return std::nullopt;
}

float RateTable::InformationBits(GroupShape shape, int mcs, float sinr) const {
  return static_cast<float>(elements(shape) * Log2(1.0 + sinr / gaps_[mcs]));
}

float RateTable::SinrForInformation(GroupShape shape, int mcs, float bits) const {
  return static_cast<float>(gaps_[mcs] * (Exp2(double{bits} / elements(shape)) - 1));
}

}  // namespace noma
