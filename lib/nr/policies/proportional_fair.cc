#include "lib/nr/policies/proportional_fair.h"

#include <algorithm>

#include "lib/base/portable_math.h"

namespace noma {

void RankProportionalFair(const NrSlot& slot, std::span<Priority> priorities) {
  const RateTable& rates = slot.rates;
  const double top_sinr = rates.At({}, rates.max_mcs()).threshold;
  // A few devices each get many PRBs, and spread their power over them.
  const double usual_prbs = std::max(rates.prbs() / static_cast<double>(priorities.size()), 1.0);
  for (size_t i = 0; i < priorities.size(); ++i) {
    const NrCandidate& candidate = slot.candidates[i];
    constexpr double kGap = 1.5;
    const double rate = Log2(1 + std::min<double>(candidate.snr / usual_prbs, top_sinr) / kGap);
    // The pieces of a short packet count once it is complete, or it might never be.
    constexpr int kShortPacketBits = 2048;
    const int unfinished_bits =
        candidate.head_granted_bits + candidate.head_bits <= kShortPacketBits
            ? candidate.head_granted_bits
            : 0;
    const double served_bits = std::max<double>(candidate.recent_bits - unfinished_bits, 0) + 1;
    const double rank = candidate.weight * rate / served_bits;
    priorities[i] = {.rank = rank, .shortfall = rank};
  }
}

std::unique_ptr<NrPolicy> MakeProportionalFair(const CellConfig& config) {
  return MakeRankedPolicy(config, RankProportionalFair, Grouping::kAlone);
}

}  // namespace noma
