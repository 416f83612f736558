// A largest group among bids whose order is given.
//
// Less load never shuts a later bid out, so of all groups of one size only the lightest matters. A
// table of that load for each size is updated bid by bid (the recurrence of Lawler and Moore,
// 1969). Exact, in O(bids * max_group).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/paper/search/bid.h"

namespace noma {

class LargestGroup {
 public:
  LargestGroup(int max_group, double power_step_db);

  void Reserve(size_t bids);

  // Indices into `bids`, a subsequence of `order`. They last until the next call.
  std::span<const uint32_t> Find(const Bids& bids, std::span<const uint32_t> order);

 private:
  bool MayImprove(const Bid& bid) const;
  void Offer(Bid bid, uint8_t* joined);
  std::span<const uint32_t> TraceBack();

  size_t max_group_;
  double power_step_db_;

  std::vector<double> least_load_;  // By size, up to largest_.
  size_t largest_ = 0;
  // The most by which neighbours in the table differ, outright and relative to the lower.
  double widest_gap_ = 0;
  double widest_relative_gap_ = 0;

  std::vector<uint32_t> offered_;
  std::vector<uint8_t> joined_;  // [offer * max_group + size]: it made the lightest of size + 1.
  std::vector<uint32_t> members_;
};

}  // namespace noma
