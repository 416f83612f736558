#include "lib/paper/search/largest_group.h"

#include <algorithm>

#include "lib/base/check.h"

namespace noma {

LargestGroup::LargestGroup(int max_group, double power_step_db)
    : max_group_(max_group), power_step_db_(power_step_db) {
  min_interference_.reserve(max_group + 1);
  members_.reserve(max_group);
}

void LargestGroup::Reserve(size_t candidates) {
  tried_.reserve(candidates);
  joined_.reserve(candidates * max_group_);
}

std::span<const uint32_t> LargestGroup::Find(const LinkBudgets& candidates,
                                             std::span<const uint32_t> order) {
  NOMA_DCHECK(order.size() <= candidates.size());
  min_interference_.assign(max_group_ + 1, kInfinity);
  min_interference_[0] = 1;
  largest_ = 0;
  tried_.clear();
  for (const uint32_t candidate : order) {
    if (!MayImprove(candidates[candidate])) continue;
    const size_t first = tried_.size() * max_group_;
    if (joined_.size() == first) joined_.resize(first + max_group_);
    tried_.push_back(candidate);
    UpdateTable(candidates[candidate], &joined_[first]);
    if (largest_ == max_group_) break;
  }
  return TraceBack();
}

// A quick test that rejects most candidates: they can neither extend the largest group nor lower an
// entry of the table.
bool LargestGroup::MayImprove(const LinkBudget& candidate) const {
  return min_interference_[largest_] <= candidate.max_interference ||
         (candidate.min_power < widest_gap_ && candidate.target_sinr < widest_relative_gap_);
}

void LargestGroup::UpdateTable(LinkBudget candidate, uint8_t* joined) {
  double* const min_interference = min_interference_.data();
  const double step_db = power_step_db_;
  std::fill_n(joined, max_group_, 0);
  // Downwards, so that the candidate cannot join a group that it is already in.
  for (size_t size = largest_ + 1; size-- > 0;) {
    if (min_interference[size] > candidate.max_interference) continue;
    double interference = candidate.InterferenceAfter(min_interference[size], 0);
    // Rounding to a step is slow and only adds power, so do it only if the entry could still
    // improve.
    if (step_db > 0 && interference < min_interference[size + 1])
      interference = candidate.InterferenceAfter(min_interference[size], step_db);
    joined[size] = interference < min_interference[size + 1];
    min_interference[size + 1] = std::min(min_interference[size + 1], interference);
  }
  largest_ += joined[largest_];

  double widest = 0;
  double widest_relative = 0;
  for (size_t size = 0; size < largest_; ++size) {
    const double gap = min_interference[size + 1] - min_interference[size];
    widest = std::max(widest, gap);
    widest_relative = std::max(widest_relative, gap / min_interference[size]);
  }
  widest_gap_ = widest;
  widest_relative_gap_ = widest_relative;
}

std::span<const uint32_t> LargestGroup::TraceBack() {
  members_.resize(largest_);
  size_t step = tried_.size();
  for (size_t missing = largest_; missing > 0;) {
    --step;
    if (joined_[step * max_group_ + missing - 1]) members_[--missing] = tried_[step];
  }
  return members_;
}

}  // namespace noma
