// Finds the group of a given size with the highest total urgency, among candidates that must join
// in a given order.
//
// This is a knapsack problem. For each size, the search keeps the Pareto front of the partial
// groups that can still be completed: those for which no other has both less interference and more
// urgency (Nemhauser and Ullmann, 1969). It is exact while a front has at most `width` groups.
// Beyond that it keeps an evenly spaced subset that includes the one with the least interference,
// so it still reaches the size. O(candidates * size * width).
//
// Example: A, B and C are received at 4, 5 and 20, each needs an SINR of 3, and their urgencies are
// 0.2, 0.9 and 0.5. The front of size 1 has {A}, with an interference of 5, and {B}, with 6 but
// more urgency. C can join either, and {B, C} has the higher total, 1.4.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/paper/search/link_budget.h"

namespace noma {

class UrgentGroup {
 public:
  static constexpr size_t kMaxWidth = 16;

  UrgentGroup(size_t max_candidates, size_t max_group, double power_step_db);

  // Positions in `candidates`, in rising order and valid until the next call. Empty if it finds no
  // such group. `width` is from 2 to kMaxWidth.
  std::span<const uint32_t> Find(std::span<const LinkBudget> candidates,
                                 std::span<const double> urgency, size_t size, size_t width);

 private:
  // A partial group. It has no initialisers, since the inner loop declares arrays of these.
  struct Partial {
    double interference;
    double urgency;
    uint32_t last_node;
  };

  // Partial groups of one size, rising in both interference and urgency.
  struct ParetoFront {
    size_t size = 0;
    Partial partials[kMaxWidth];
  };

  // A member of a partial group, in a linked list that groups with the same earlier members share.
  struct Node {
    uint32_t position = 0;
    uint32_t previous = 0;
  };

  void FindInterferenceLimits(std::span<const LinkBudget> candidates, size_t size);
  void Complete(const ParetoFront& smaller, const LinkBudget& candidate, uint32_t position,
                double urgency, ParetoFront& complete);
  static void Merge(std::span<const Partial> joined, double interference_limit, size_t width,
                    ParetoFront& front);

  double power_step_db_;
  // [position * (size + 1) + members]: the highest interference at which a partial group with that
  // many members can be completed by the candidates from that position on.
  std::vector<double> interference_limits_;
  std::vector<ParetoFront> fronts_;  // By size.
  std::vector<Node> nodes_;
  std::vector<uint32_t> members_;
};

}  // namespace noma
