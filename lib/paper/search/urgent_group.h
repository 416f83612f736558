// The group of a given size with the most urgency in it, among bids whose order is given.
//
// This is a knapsack problem. For each size the search keeps the partial groups that no other beats
// in both load and urgency (Nemhauser and Ullmann, 1969) and that can still be completed. It is
// exact until there are more than `width` of one size; it then keeps an even spread of them, always
// with the lightest, so the size is still reached. O(bids * size * width).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/paper/search/bid.h"

namespace noma {

class UrgentGroup {
 public:
  static constexpr size_t kMaxWidth = 16;

  UrgentGroup(size_t max_bids, size_t max_group, double power_step_db);

  // Rising positions in `bids`, which last until the next call. Empty if it finds no such group.
  // `width` is from 2 to kMaxWidth.
  std::span<const uint32_t> Find(std::span<const Bid> bids, std::span<const double> urgency,
                                 size_t size, size_t width);

 private:
  // With no initialisers, since the inner loop has arrays of these.
  struct Partial {
    double load;
    double urgency;
    uint32_t last_link;
  };

  // Partial groups of one size, rising in both load and urgency.
  struct Front {
    size_t size = 0;
    Partial partials[kMaxWidth];
  };

  // Partial groups share their earlier members.
  struct Link {
    uint32_t position = 0;
    uint32_t previous = 0;
  };

  void FindLoadLimits(std::span<const Bid> bids, size_t size);
  void Complete(const Front& smaller, const Bid& bid, uint32_t position, double urgency,
                Front& complete);
  static void Merge(std::span<const Partial> joined, double load_limit, size_t width, Front& front);

  double power_step_db_;
  // [position * (size + 1) + members]: the most load at which so many members can be completed
  // from the bids that start at that position.
  std::vector<double> load_limits_;
  std::vector<Front> fronts_;  // By size.
  std::vector<Link> links_;
  std::vector<uint32_t> members_;
};

}  // namespace noma
