#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/base/ids.h"
#include "lib/paper/search/link_budget.h"

namespace noma {

// Sorts candidates by order_key. Ties go to the lowest max_interference + min_power, and then to
// the lowest id. At fixed powers that tie-break fits every group that any order fits (Jackson's
// rule).
//
// It is a bucket sort: O(n) when the keys are spread out, as values in dB are, and O(n log n) at
// worst. For example, the keys 7, 0 and 10 of three candidates fall into buckets 3, 0 and 5 of six,
// and need no further sorting.
//
// With hundreds of candidates or more it is over three times as fast as std::sort. docs/policies.md
// has the figures, from tests/bench/sort_bench.cc.
class BucketSorter {
 public:
  void Reserve(size_t candidates);

  // Indices into `candidates`, valid until the next call. `ids` is indexed by row.
  std::span<const uint32_t> Sort(const LinkBudgets& candidates, std::span<const DeviceId> ids);

 private:
  void Distribute(std::span<const double> keys);

  std::vector<uint32_t> buckets_;  // Of each candidate.
  std::vector<uint32_t> bucket_ends_;
  std::vector<uint32_t> order_;
};

}  // namespace noma
