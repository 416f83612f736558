// Finds a largest group among candidates that must join in a given order.
//
// Lower interference never excludes a later candidate, so for each group size only the group with
// the lowest interference matters. A table of that minimum for each size is updated for one
// candidate after another (the recurrence of Lawler and Moore, 1969). Exact, in O(candidates *
// max_group).
//
// Example: A, B and C, in that order, are received at 40, 5 and 20, and each needs an SINR of 3.
//               size 1   size 2
//   after A     41       none
//   after B     6        none     B cannot join {A}, but {B} has less interference
//   after C     6        26       C tolerates 6.67, so it joins {B}
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/paper/search/link_budget.h"

namespace noma {

class LargestGroup {
 public:
  LargestGroup(int max_group, double power_step_db);

  void Reserve(size_t candidates);

  // Indices into `candidates`, a subsequence of `order`. They are valid until the next call.
  std::span<const uint32_t> Find(const LinkBudgets& candidates, std::span<const uint32_t> order);

 private:
  bool MayImprove(const LinkBudget& candidate) const;
  void UpdateTable(LinkBudget candidate, uint8_t* joined);
  std::span<const uint32_t> TraceBack();

  size_t max_group_;
  double power_step_db_;

  std::vector<double> min_interference_;  // By size, up to largest_.
  size_t largest_ = 0;
  // The largest difference between neighbouring table entries: absolute, and relative to the lower.
  double widest_gap_ = 0;
  double widest_relative_gap_ = 0;

  std::vector<uint32_t> tried_;
  // [step * max_group + size]: whether tried_[step] improved the entry for size + 1.
  std::vector<uint8_t> joined_;
  std::vector<uint32_t> members_;
};

}  // namespace noma
