#include "lib/nr/policies/proportional_fair.h"

#include <algorithm>

#include "lib/base/fast_math.h"

namespace noma {

void RankProportionalFair(const NrSlot& slot, std::span<Priority> priorities) {
  const RateTable& rates = slot.rates;
  const float top_sinr = rates.At({}, rates.max_mcs()).threshold;
  // With few devices, each gets many PRBs and spreads its power over them.
  const float share_per_prb = std::min(static_cast<float>(priorities.size()) / rates.prbs(), 1.0F);
  for (size_t i = 0; i < priorities.size(); ++i) {
    const NrCandidate& candidate = slot.candidates[i];
    constexpr float kGap = 1.5F;
    const float rate = FastLog2(1 + Least(candidate.snr * share_per_prb, top_sinr) * (1 / kGap));
    // Do not count the segments of a short packet until it is complete. They would lower its rank,
    // and it might never finish.
    constexpr int kShortPacketBits = 2048;
    const int granted_bits = candidate.head_granted_bits;
    const int unfinished_bits =
        granted_bits + candidate.head_bits <= kShortPacketBits ? granted_bits : 0;
    const float served_bits = Most(candidate.recent_bits() - unfinished_bits, 0) + 1;
    const float rank = candidate.weight * rate / served_bits;
    priorities[i] = {.rank = rank, .service_deficit = rank};
  }
}

std::unique_ptr<NrPolicy> MakeProportionalFair(const CellConfig& config) {
  return MakeRankedPolicy(config, RankProportionalFair, Grouping::kAlone);
}

}  // namespace noma
