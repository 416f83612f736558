#include "lib/scheduling/urgent_group.h"

#include <algorithm>

namespace noma {

UrgentGroup::UrgentGroup(size_t max_bids, size_t max_group, double power_step_db)
    : power_step_db_(power_step_db), fronts_(max_group + 1) {
  load_limits_.reserve((max_bids + 1) * (max_group + 1));
  links_.reserve(max_bids * max_group * kMaxWidth);
  members_.reserve(max_group);
}

std::span<const uint32_t> UrgentGroup::Find(std::span<const Bid> bids,
                                            std::span<const double> urgency, size_t size,
                                            size_t width) {
  FindLoadLimits(bids, size);
  links_.clear();
  for (Front& front : fronts_) front.size = 0;
  fronts_[0].size = 1;

  Partial joined[kMaxWidth];
  for (uint32_t position = 0; position < bids.size(); ++position) {
    const Bid bid = bids[position];
    const double* const load_limits = &load_limits_[(position + 1) * (size + 1)];
    for (size_t members = std::min<size_t>(position + 1, size); members > 0; --members) {
      if (load_limits[members] < 1) break;
      const Front& smaller = fronts_[members - 1];
      size_t count = 0;
      for (const Partial& partial : std::span(smaller.partials, smaller.size)) {
        if (partial.load > bid.max_load) break;
        const double load = bid.LoadAfter(partial.load, power_step_db_);
        if (load > load_limits[members]) break;
        joined[count++] = {load, partial.urgency + urgency[position],
                           static_cast<uint32_t>(links_.size())};
        links_.push_back({position, partial.last_link});
      }
      if (count > 0) Merge({joined, count}, load_limits[members], width, fronts_[members]);
    }
  }

  const Front& complete = fronts_[size];
  if (complete.size == 0) return {};
  members_.resize(size);
  uint32_t link = complete.partials[complete.size - 1].last_link;
  for (size_t i = size; i-- > 0; link = links_[link].previous) members_[i] = links_[link].position;
  return members_;
}

void UrgentGroup::FindLoadLimits(std::span<const Bid> bids, size_t size) {
  load_limits_.assign((bids.size() + 1) * (size + 1), 0);
  load_limits_.back() = kInfinity;
  for (size_t position = bids.size(); position-- > 0;) {
    const Bid bid = bids[position];
    double* const limits = &load_limits_[position * (size + 1)];
    const double* const next = limits + size + 1;
    for (size_t members = 0; members < size; ++members) {
      limits[members] = std::max(next[members], bid.MaxLoadBefore(next[members + 1]));
    }
    limits[size] = kInfinity;
  }
}

void UrgentGroup::Merge(std::span<const Partial> joined, double load_limit, size_t width,
                        Front& front) {
  Partial merged[2 * kMaxWidth];
  const auto is_lighter = [](const Partial& a, const Partial& b) { return a.load < b.load; };
  const Partial* const end = std::merge(front.partials, front.partials + front.size, joined.begin(),
                                        joined.end(), merged, is_lighter);
  size_t count = 1;
  for (const Partial* next = merged + 1; next != end; ++next) {
    merged[count] = *next;
    count += next->load <= load_limit && next->urgency > merged[count - 1].urgency;
  }
  front.size = std::min(count, width);
  for (size_t i = 0; i < front.size; ++i) {
    front.partials[i] = merged[count > width ? i * (count - 1) / (width - 1) : i];
  }
}

}  // namespace noma
