// How likely a waiting packet is to get another chance, from its deadline and from the reports of
// the current frame.
#pragma once

#include <algorithm>
#include <vector>

#include "lib/paper/policy.h"

namespace noma {

class Outlook {
 public:
  explicit Outlook(int resource_blocks) : resource_blocks_(resource_blocks) {}

  // Takes in one block's reports. A new frame starts afresh.
  void Observe(const Contenders& contenders);

  // The chances that a candidate can expect after this block. Its urgency is exp(-Chances).
  //
  // Each dB of mean headroom lets it bear a deeper fade or more company, so a slot's chance is
  // taken as proportional to that. The scale is a loose choice: ten times as much
  // changes the number served by about 0.1% in the paper's scenario.
  float Chances(const Contenders& contenders, uint32_t row) const {
    constexpr float kChancesPerSlotAndDb = 0.01F;
    const float mean_snr_db =
        (snr_sum_db_[row] + repeats_ * contenders.snr_db[row]) / (reports_[row] + repeats_);
    const float headroom_db = mean_snr_db - contenders.needed_snr_db[row];
    const float slots_left = contenders.deadline_slot[row] - contenders.slot - slot_share_gone_;
    return slots_left * std::max(headroom_db, 1.0F) * kChancesPerSlotAndDb;
  }

 private:
  void Add(std::span<const float> snr_db, float times);

  int resource_blocks_;
  FrameNumber frame_ = 0;
  float slot_share_gone_ = 0;  // Once this block is decided.
  std::vector<float> snr_sum_db_;
  std::vector<float> reports_;

  // Blocks that had the SNRs of the one before. The sums take them all at once, later.
  float repeats_ = 0;
  std::vector<float> repeated_snr_db_;
};

}  // namespace noma
