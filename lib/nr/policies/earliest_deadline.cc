#include "lib/nr/policies/earliest_deadline.h"

#include "lib/nr/policies/proportional_fair.h"

namespace noma {
namespace {

// A weak device goes cheapest in thin pieces under stronger ones, and some of those are repeated.
constexpr float kSlotsPerLeastSlot = 16;

}  // namespace

void RankByDeadline(const NrSlot& slot, std::span<Priority> priorities) {
  if (slot.is_overloaded) return RankProportionalFair(slot, priorities);
  const auto elements_per_prb = static_cast<float>(slot.rates.elements({}));
  for (size_t i = 0; i < priorities.size(); ++i) {
    const NrCandidate& candidate = slot.candidates[i];
    const auto slots_left = static_cast<float>(candidate.slots_left);
    // However wide its grant, a device sends at most about its SNR in bits on each element of a
    // PRB.
    const float least_slots =
        static_cast<float>(candidate.bits) / (elements_per_prb * candidate.snr);
    const bool is_hopeless = least_slots > slots_left && candidate.bits == candidate.head_bits &&
                             !candidate.is_retransmission();
    const float slack_slots = slots_left - kSlotsPerLeastSlot * least_slots;
    priorities[i] = {.rank = -(is_hopeless ? kLongAgoSlots : slack_slots)};
  }
}

std::unique_ptr<NrPolicy> MakeEarliestDeadline(const CellConfig& config) {
  return MakeRankedPolicy(config, RankByDeadline, Grouping::kAlone);
}

}  // namespace noma
