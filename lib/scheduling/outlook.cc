#include "lib/scheduling/outlook.h"

#include "lib/radio/units.h"

namespace noma {

void Outlook::Observe(const Contenders& contenders) {
  if (contenders.frame != frame_) {
    frame_ = contenders.frame;
    snr_sum_db_.clear();
    reports_.clear();
  }
  slot_share_gone_ = static_cast<float>(contenders.rb + 1) / resource_blocks_;
  snr_sum_db_.resize(contenders.size());
  reports_.resize(contenders.size());
  for (size_t row = 0; row < reports_.size(); ++row) {
    const float snr_db = contenders.snr_db[row];
    snr_sum_db_[row] += snr_db > -kInfinity ? snr_db : 0;
    reports_[row] += snr_db > -kInfinity ? 1.0F : 0.0F;
  }
}

}  // namespace noma
