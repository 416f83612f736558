#include "lib/nr/policies/earliest_deadline.h"

#include "lib/nr/policies/proportional_fair.h"

namespace noma {
namespace {

// The slots allowed for each slot that a device needs at its highest rate. A weak device is served
// most efficiently in small segments that share PRBs with stronger devices, and some of those need
// retransmission.
constexpr float kSlotsPerLeastSlot = 16;

}  // namespace

void RankByDeadline(const NrSlot& slot, std::span<Priority> priorities) {
  if (slot.is_overloaded) return RankProportionalFair(slot, priorities);
  const auto elements_per_prb = static_cast<float>(slot.rates.elements({}));
  for (size_t i = 0; i < priorities.size(); ++i) {
    const NrCandidate& candidate = slot.candidates[i];
    const auto slots_left = static_cast<float>(candidate.slots_left);
    // The low-SNR limit: however many PRBs it spreads its power over, a device sends at most about
    // snr × elements_per_prb bits in a slot.
    const float least_slots =
        static_cast<float>(candidate.bits) / (elements_per_prb * candidate.snr);
    const bool cannot_finish = least_slots > slots_left && candidate.bits == candidate.head_bits &&
                               !candidate.is_retransmission();
    const float slack_slots = slots_left - kSlotsPerLeastSlot * least_slots;
    priorities[i] = {.rank = -(cannot_finish ? kLongAgoSlots : slack_slots)};
  }
}

std::unique_ptr<NrPolicy> MakeEarliestDeadline(const CellConfig& config) {
  return MakeRankedPolicy(config, RankByDeadline, Grouping::kAlone);
}

}  // namespace noma
