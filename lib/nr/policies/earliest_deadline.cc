#include "lib/nr/policies/earliest_deadline.h"

#include "lib/nr/policies/proportional_fair.h"
#include "lib/nr/search/tune.h"

namespace noma {

void RankByDeadline(const NrSlot& slot, std::span<Priority> priorities) {
  if (slot.is_overloaded) return RankProportionalFair(slot, priorities);
  const double elements_per_prb = slot.rates.elements({});
  for (size_t i = 0; i < priorities.size(); ++i) {
    const NrCandidate& candidate = slot.candidates[i];
    // However wide its grant, a device sends at most about its SNR in bits on each element of a
    // PRB.
    const double least_slots = candidate.head_bits / (elements_per_prb * candidate.snr);
    const double kSlotsPerLeastSlot = TUNE(EARLY, 8);
    const bool is_hopeless =
        candidate.bits == candidate.head_bits && least_slots > candidate.slots_left;
    // Less than a slot's worth, so that it only breaks ties.
    const double served_penalty = 0.5 * candidate.recent_bits / (candidate.recent_bits + 1e4);
    const double slack_slots = candidate.slots_left - kSlotsPerLeastSlot * least_slots;
    priorities[i] = {.rank = is_hopeless ? -kLongAgoSlots : -slack_slots - served_penalty,
                     .share = candidate.weight};
  }
}

std::unique_ptr<NrPolicy> MakeEarliestDeadline(const CellConfig& config) {
  return MakeRankedPolicy(config, RankByDeadline, Grouping::kAlone);
}

}  // namespace noma
