// Estimates how urgent a waiting packet is, from its deadline and its device's mean SNR in the
// current frame. The fewer later opportunities it has to be served, the more urgent it is.
//
// Example: A has no slot left after this one, and B and C have 5. B's mean SNR is 10 dB above what
// it needs, and C's 2 dB. They expect 0, 0.5 and 0.1 opportunities, so their urgencies are 1, 0.61
// and 0.90.
#pragma once

#include <algorithm>
#include <vector>

#include "lib/paper/policy.h"

namespace noma {

class UrgencyEstimator {
 public:
  explicit UrgencyEstimator(int resource_blocks) : resource_blocks_(resource_blocks) {}

  // Adds one resource block's SNRs to the means, which are reset when the frame changes.
  void Observe(const Contenders& contenders);

  // The expected number of opportunities after this block. The urgency is exp(-opportunities).
  //
  // More headroom tolerates a deeper fade or more interference, so the opportunity in one slot is
  // taken as proportional to the mean headroom in dB. The scale matters little: multiplying it by
  // ten changes the number served by about 0.1% in the paper's scenario.
  float ExpectedOpportunities(const Contenders& contenders, uint32_t row) const {
    constexpr float kOpportunitiesPerSlotAndDb = 0.01F;
    const float mean_snr_db =
        (snr_sum_db_[row] + repeats_ * contenders.snr_db[row]) / (reports_[row] + repeats_);
    const float headroom_db = mean_snr_db - contenders.needed_snr_db[row];
    const float slots_left = contenders.deadline_slot[row] - contenders.slot - elapsed_slot_share_;
    return slots_left * std::max(headroom_db, 1.0F) * kOpportunitiesPerSlotAndDb;
  }

 private:
  void Add(std::span<const float> snr_db, float times);

  int resource_blocks_;
  FrameNumber frame_ = 0;
  float elapsed_slot_share_ = 0;  // The fraction of the slot's blocks used, including this one.
  std::vector<float> snr_sum_db_;
  std::vector<float> reports_;

  // The number of blocks with the same SNRs as the block before. They are added to the sums later,
  // in one pass.
  float repeats_ = 0;
  std::vector<float> repeated_snr_db_;
};

}  // namespace noma
