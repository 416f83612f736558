#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/base/ids.h"
#include "lib/paper/search/bid.h"

namespace noma {

// Orders bids by turn. Of equal turns, the one that can leave the least load goes first, which at
// fixed powers fits any group that some order fits (Jackson's rule); then the lowest id.
//
// Linear time when the turns are spread out, as decibels are, and O(bids * log(bids)) at worst.
class BucketSorter {
 public:
  void Reserve(size_t bids);

  // Indices into `bids`, which last until the next call. `ids` is indexed by row.
  std::span<const uint32_t> Sort(const Bids& bids, std::span<const DeviceId> ids);

 private:
  void Distribute(std::span<const double> turns);

  std::vector<uint32_t> buckets_;  // Of each bid.
  std::vector<uint32_t> bucket_ends_;
  std::vector<uint32_t> order_;
};

}  // namespace noma
