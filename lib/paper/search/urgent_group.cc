#include "lib/paper/search/urgent_group.h"

#include <algorithm>

#include "lib/base/check.h"

namespace noma {

UrgentGroup::UrgentGroup(size_t max_candidates, size_t max_group, double power_step_db)
    : power_step_db_(power_step_db), fronts_(max_group + 1) {
  interference_limits_.reserve((max_candidates + 1) * (max_group + 1));
  nodes_.reserve(max_candidates * max_group * kMaxWidth);
  members_.reserve(max_group);
}

std::span<const uint32_t> UrgentGroup::Find(std::span<const LinkBudget> candidates,
                                            std::span<const double> urgency, size_t size,
                                            size_t width) {
  NOMA_DCHECK(urgency.size() == candidates.size());
  NOMA_DCHECK(size > 0 && size < fronts_.size());
  NOMA_DCHECK(width >= 2 && width <= kMaxWidth);
  FindInterferenceLimits(candidates, size);
  nodes_.clear();
  for (ParetoFront& front : fronts_) front.size = 0;
  fronts_[0].size = 1;
  fronts_[0].partials[0] = {.interference = 1, .urgency = 0, .last_node = 0};

  Partial joined[kMaxWidth];
  for (uint32_t position = 0; position < candidates.size(); ++position) {
    const LinkBudget candidate = candidates[position];
    const double* const limits = &interference_limits_[(position + 1) * (size + 1)];
    for (size_t members = std::min<size_t>(position + 1, size); members > 0; --members) {
      if (limits[members] < 1) break;
      const ParetoFront& smaller = fronts_[members - 1];
      if (members == size) {
        Complete(smaller, candidate, position, urgency[position], fronts_[size]);
        continue;
      }
      size_t count = 0;
      for (const Partial& partial : std::span(smaller.partials, smaller.size)) {
        if (partial.interference > candidate.max_interference) break;
        const double interference =
            candidate.InterferenceAfter(partial.interference, power_step_db_);
        if (interference > limits[members]) break;
        joined[count++] = {interference, partial.urgency + urgency[position],
                           static_cast<uint32_t>(nodes_.size())};
        nodes_.push_back({position, partial.last_node});
      }
      if (count > 0) Merge({joined, count}, limits[members], width, fronts_[members]);
    }
  }

  const ParetoFront& complete = fronts_[size];
  if (complete.size == 0) return {};
  members_.resize(size);
  uint32_t node = complete.partials[0].last_node;
  for (size_t i = size; i-- > 0; node = nodes_[node].previous) members_[i] = nodes_[node].position;
  return members_;
}

void UrgentGroup::FindInterferenceLimits(std::span<const LinkBudget> candidates, size_t size) {
  interference_limits_.assign((candidates.size() + 1) * (size + 1), 0);
  interference_limits_.back() = kInfinity;
  for (size_t position = candidates.size(); position-- > 0;) {
    const LinkBudget candidate = candidates[position];
    double* const limits = &interference_limits_[position * (size + 1)];
    const double* const next = limits + size + 1;
    for (size_t members = 0; members < size; ++members) {
      limits[members] = std::max(next[members], candidate.MaxInterferenceBefore(next[members + 1]));
    }
    limits[size] = kInfinity;
  }
}

// Keeps only the best complete group: the most urgent, with ties going to the least interference.
void UrgentGroup::Complete(const ParetoFront& smaller, const LinkBudget& candidate,
                           uint32_t position, double urgency, ParetoFront& complete) {
  Partial& best = complete.partials[0];
  for (const Partial& partial : std::span(smaller.partials, smaller.size)) {
    if (partial.interference > candidate.max_interference) break;
    const double total = partial.urgency + urgency;
    if (complete.size > 0 && total < best.urgency) continue;
    const double interference = candidate.InterferenceAfter(partial.interference, power_step_db_);
    if (complete.size > 0 && total == best.urgency && interference >= best.interference) continue;
    best = {interference, total, static_cast<uint32_t>(nodes_.size())};
    nodes_.push_back({position, partial.last_node});
    complete.size = 1;
  }
}

void UrgentGroup::Merge(std::span<const Partial> joined, double interference_limit, size_t width,
                        ParetoFront& front) {
  // Merges by interference and drops dominated groups in one pass, without data-dependent branches.
  const Partial* old = front.partials;
  const Partial* const old_end = old + front.size;
  const Partial* fresh = joined.data();
  const Partial* const fresh_end = fresh + joined.size();
  Partial merged[2 * kMaxWidth];
  size_t count = 0;
  double most_urgency = -kInfinity;
  const auto keep_if_not_dominated = [&](const Partial& next) {
    merged[count] = next;
    count += static_cast<size_t>(next.urgency > most_urgency) &
             static_cast<size_t>(next.interference <= interference_limit);
    most_urgency = std::max(most_urgency, next.urgency);
  };
  while (old != old_end && fresh != fresh_end) {
    const bool is_fresh = fresh->interference < old->interference;
    keep_if_not_dominated(*(is_fresh ? fresh : old));
    fresh += is_fresh;
    old += !is_fresh;
  }
  std::for_each(old, old_end, keep_if_not_dominated);
  std::for_each(fresh, fresh_end, keep_if_not_dominated);

  front.size = std::min(count, width);
  if (count <= width) {
    std::copy_n(merged, count, front.partials);
    return;
  }
  for (size_t i = 0; i < width; ++i) front.partials[i] = merged[i * (count - 1) / (width - 1)];
}

}  // namespace noma
