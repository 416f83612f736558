#include "lib/paper/search/largest_group.h"

#include <algorithm>

namespace noma {

LargestGroup::LargestGroup(int max_group, double power_step_db)
    : max_group_(max_group), power_step_db_(power_step_db) {
  least_load_.reserve(max_group + 1);
  members_.reserve(max_group);
}

void LargestGroup::Reserve(size_t bids) {
  offered_.reserve(bids);
  joined_.reserve(bids * max_group_);
}

std::span<const uint32_t> LargestGroup::Find(const Bids& bids, std::span<const uint32_t> order) {
  least_load_.assign(max_group_ + 1, kInfinity);
  least_load_[0] = 1;
  largest_ = 0;
  offered_.clear();
  for (const uint32_t bid : order) {
    if (!MayImprove(bids[bid])) continue;
    const size_t first = offered_.size() * max_group_;
    if (joined_.size() == first) joined_.resize(first + max_group_);
    offered_.push_back(bid);
    Offer(bids[bid], &joined_[first]);
    if (largest_ == max_group_) break;
  }
  return TraceBack();
}

// Most bids neither extend the largest group nor fit in any gap of the table.
bool LargestGroup::MayImprove(const Bid& bid) const {
  return least_load_[largest_] <= bid.max_load ||
         (bid.least_power < widest_gap_ && bid.target_sinr < widest_relative_gap_);
}

void LargestGroup::Offer(Bid bid, uint8_t* joined) {
  double* const least_load = least_load_.data();
  const double step_db = power_step_db_;
  std::fill_n(joined, max_group_, 0);
  // Downwards, so that the bid cannot join a group that it is already in.
  for (size_t size = largest_ + 1; size-- > 0;) {
    if (least_load[size] > bid.max_load) continue;
    double load = bid.LoadAfter(least_load[size], 0);
    // Steps are costly and only add load, so they are applied only where they could matter.
    if (step_db > 0 && load < least_load[size + 1]) load = bid.LoadAfter(least_load[size], step_db);
    joined[size] = load < least_load[size + 1];
    least_load[size + 1] = std::min(least_load[size + 1], load);
  }
  largest_ += joined[largest_];

  double widest = 0;
  double widest_relative = 0;
  for (size_t size = 0; size < largest_; ++size) {
    const double gap = least_load[size + 1] - least_load[size];
    widest = std::max(widest, gap);
    widest_relative = std::max(widest_relative, gap / least_load[size]);
  }
  widest_gap_ = widest;
  widest_relative_gap_ = widest_relative;
}

std::span<const uint32_t> LargestGroup::TraceBack() {
  members_.resize(largest_);
  size_t offer = offered_.size();
  for (size_t missing = largest_; missing > 0;) {
    --offer;
    if (joined_[offer * max_group_ + missing - 1]) members_[--missing] = offered_[offer];
  }
  return members_;
}

}  // namespace noma
