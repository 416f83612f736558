#include "lib/nr/search/group_selector.h"

#include <utility>

namespace noma {

void GroupSelector::Start(const LinkForecast& link, bool sets_powers, float area_price) {
  link_ = &link;
  sets_powers_ = sets_powers;
  area_price_ = area_price;
  best_.size = 0;
  best_score_ = -kInfinity;
}

void GroupSelector::Evaluate() {
  const int lanes = std::exchange(lanes_, 0);
  if (lanes == 0) return;
  EvaluateGroups(batch_, lanes, std::exchange(max_size_, 0), *link_, sets_powers_);

  int best_lane = -1;
  for (int lane = 0; lane < lanes; ++lane) {
    const Entry& entry = entries_[lane];
    const float value = batch_.expected_value[lane];
    const float score = area_price_ > 0 ? (value - area_price_ * entry.cost) / entry.anchor_progress
                                        : value / entry.cost;
    best_lane = score > best_score_ ? lane : best_lane;
    best_score_ = Most(score, best_score_);
  }
  if (best_lane < 0) return;
  const Entry& chosen = entries_[best_lane];
  best_trial_ = chosen.trial;
  best_value_ = batch_.expected_value[best_lane];
  best_.shape = chosen.trial.shape();
  best_.size = batch_.sizes[best_lane];
  std::copy_n(chosen.members, best_.size, best_.members.begin());
}

}  // namespace noma
