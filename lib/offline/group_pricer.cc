#include "lib/offline/group_pricer.h"

#include <algorithm>

#include "lib/base/check.h"
#include "lib/radio/units.h"

namespace noma {

bool GroupPricer::Prepare(const ResourceBlock& block, int max_group,
                          std::span<const double> profit) {
  constexpr size_t kMaxPoints = 8'000'000;
  NOMA_DCHECK(max_group >= 1);
  NOMA_DCHECK(std::all_of(profit.begin(), profit.end(), [](double one) { return one >= 0; }));
  const int size = static_cast<int>(block.candidates.size());
  block_ = &block;
  profit_ = profit;
  places_ = std::min(max_group, size);
  if (FrontIndex(size + 1, 0) > kMaxPoints) return false;
  points_.assign(1, {kInfinity, 0});  // The empty group.
  fronts_.assign(FrontIndex(size + 1, 0), {0, 1});
  for (int member = size - 1; member >= 0; --member) {
    for (int places = 1; places <= places_; ++places) {
      const Front without = fronts_[FrontIndex(member + 1, places)];
      const Front rest = fronts_[FrontIndex(member + 1, places - 1)];
      fronts_[FrontIndex(member, places)] =
          ProfitOf(member) > 0 ? Merge(without, rest, member) : without;
      if (points_.size() > kMaxPoints) return false;
    }
  }
  return true;
}

// The front of the groups in `without`, and of those in `rest` with `member` decoded after them.
GroupPricer::Front GroupPricer::Merge(Front without, Front rest, int member) {
  const BlockCandidate& candidate = block_->candidates[member];
  const size_t begin = points_.size();
  const auto append = [&](Point point) {
    if (points_.size() > begin) {
      if (point.profit <= points_.back().profit) return;
      if (point.max_rise == points_.back().max_rise) points_.pop_back();
    }
    points_.push_back(point);
  };
  for (size_t i = rest.begin; i < rest.end; ++i) {
    const Point joined{std::min(candidate.max_rise, points_[i].max_rise - candidate.received),
                       points_[i].profit + ProfitOf(member)};
    if (joined.max_rise < 1) break;
    while (without.begin < without.end && points_[without.begin].max_rise >= joined.max_rise) {
      append(points_[without.begin++]);
    }
    append(joined);
  }
  while (without.begin < without.end) append(points_[without.begin++]);
  return {begin, points_.size()};
}

double GroupPricer::Gain(int first, int places, double rise) const {
  const Front front = fronts_[FrontIndex(first, places)];
  const auto past =
      std::partition_point(points_.begin() + front.begin, points_.begin() + front.end,
                           [&](const Point& point) { return point.max_rise >= rise; });
  return std::prev(past)->profit;  // The empty group tolerates any rise.
}

double GroupPricer::GainWith(int member, int places, double rise) const {
  const BlockCandidate& candidate = block_->candidates[member];
  if (places == 0 || rise > candidate.max_rise) return -kInfinity;
  return ProfitOf(member) + Gain(member + 1, places - 1, rise + candidate.received);
}

Members GroupPricer::BestGroup() const {
  Members members;
  double rise = 1;
  for (int member = 0; member < std::ssize(block_->candidates); ++member) {
    const int places = places_ - static_cast<int>(members.size());
    if (GainWith(member, places, rise) < Gain(member + 1, places, rise)) continue;
    members.push_back(member);
    rise += block_->candidates[member].received;
  }
  return members;
}

bool GroupPricer::ForEachGroup(double min_profit, const Visitor& visit) const {
  Members members;
  return Extend(members, 1, min_profit, visit);
}

bool GroupPricer::Extend(Members& members, double rise, double missing_profit,
                         const Visitor& visit) const {
  if (missing_profit <= 0 && !visit(members)) return false;
  const int places = places_ - static_cast<int>(members.size());
  if (places == 0) return true;
  const int first = members.empty() ? 0 : members.back() + 1;
  for (int member = first; member < std::ssize(block_->candidates); ++member) {
    if (GainWith(member, places, rise) < missing_profit) continue;
    members.push_back(member);
    const bool goes_on = Extend(members, rise + block_->candidates[member].received,
                                missing_profit - ProfitOf(member), visit);
    members.pop_back();
    if (!goes_on) return false;
  }
  return true;
}

}  // namespace noma
