#include "lib/paper/search/urgency_estimator.h"

#include <utility>

#include "lib/radio/units.h"

namespace noma {

void UrgencyEstimator::Observe(const Contenders& contenders) {
  elapsed_slot_share_ = static_cast<float>(contenders.rb + 1) / resource_blocks_;
  if (contenders.continues_last_block) {
    if (repeats_++ == 0)
      repeated_snr_db_.assign(contenders.snr_db.begin(), contenders.snr_db.end());
    return;
  }
  if (repeats_ > 0) Add(repeated_snr_db_, std::exchange(repeats_, 0));
  if (contenders.frame != frame_) {
    frame_ = contenders.frame;
    snr_sum_db_.clear();
    reports_.clear();
  }
  snr_sum_db_.resize(contenders.size());
  reports_.resize(contenders.size());
  Add(contenders.snr_db, 1);
}

void UrgencyEstimator::Add(std::span<const float> snr_db, float times) {
  for (size_t row = 0; row < snr_db.size(); ++row) {
    const float value_db = snr_db[row];
    snr_sum_db_[row] += value_db > -kInfinity ? times * value_db : 0;
    reports_[row] += value_db > -kInfinity ? times : 0;
  }
}

}  // namespace noma
