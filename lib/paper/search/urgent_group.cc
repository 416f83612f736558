#include "lib/paper/search/urgent_group.h"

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
  fronts_[0].partials[0] = {.load = 1, .urgency = 0, .last_link = 0};

  Partial joined[kMaxWidth];
  for (uint32_t position = 0; position < bids.size(); ++position) {
    const Bid bid = bids[position];
    const double* const load_limits = &load_limits_[(position + 1) * (size + 1)];
    for (size_t members = std::min<size_t>(position + 1, size); members > 0; --members) {
      if (load_limits[members] < 1) break;
      const Front& smaller = fronts_[members - 1];
      if (members == size) {
        Complete(smaller, bid, position, urgency[position], fronts_[size]);
        continue;
      }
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
  uint32_t link = complete.partials[0].last_link;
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

// Of the complete groups only one matters: the most urgent, and among equals the lightest.
void UrgentGroup::Complete(const Front& smaller, const Bid& bid, uint32_t position, double urgency,
                           Front& complete) {
  Partial& best = complete.partials[0];
  for (const Partial& partial : std::span(smaller.partials, smaller.size)) {
    if (partial.load > bid.max_load) break;
    const double total = partial.urgency + urgency;
    if (complete.size > 0 && total < best.urgency) continue;
    const double load = bid.LoadAfter(partial.load, power_step_db_);
    if (complete.size > 0 && total == best.urgency && load >= best.load) continue;
    best = {load, total, static_cast<uint32_t>(links_.size())};
    links_.push_back({position, partial.last_link});
    complete.size = 1;
  }
}

void UrgentGroup::Merge(std::span<const Partial> joined, double load_limit, size_t width,
                        Front& front) {
  // Merges by load and drops what is beaten in one pass, with no branch that depends on the values.
  const Partial* old = front.partials;
  const Partial* const old_end = old + front.size;
  const Partial* fresh = joined.data();
  const Partial* const fresh_end = fresh + joined.size();
  Partial merged[2 * kMaxWidth];
  size_t count = 0;
  double most_urgency = -kInfinity;
  const auto keep_if_unbeaten = [&](const Partial& next) {
    merged[count] = next;
    count += static_cast<size_t>(next.urgency > most_urgency) &
             static_cast<size_t>(next.load <= load_limit);
    most_urgency = std::max(most_urgency, next.urgency);
  };
  while (old != old_end && fresh != fresh_end) {
    const bool is_fresh = fresh->load < old->load;
    keep_if_unbeaten(*(is_fresh ? fresh : old));
    fresh += is_fresh;
    old += !is_fresh;
  }
  std::for_each(old, old_end, keep_if_unbeaten);
  std::for_each(fresh, fresh_end, keep_if_unbeaten);

  front.size = std::min(count, width);
  if (count <= width) {
    std::copy_n(merged, count, front.partials);
    return;
  }
  for (size_t i = 0; i < width; ++i) front.partials[i] = merged[i * (count - 1) / (width - 1)];
}

}  // namespace noma
