#include "lib/paper/search/bucket_sorter.h"

#include <algorithm>
#include <tuple>

#include <gmock/gmock.h>

#include "lib/base/random.h"

namespace noma {
namespace {

TEST(BucketSorter, MatchesAComparisonSortFromAllTiesToNone) {
  Random random(1);
  BucketSorter sorter;
  for (const uint32_t size : {500, 0, 1, 2, 40}) {
    for (const int distinct_turns : {1, 3, 100, 1'000'000}) {
      Bids bids;
      std::vector<DeviceId> ids;
      for (uint32_t row = 0; row < size; ++row) {
        ids.push_back(random.Bits());
        bids.row.push_back(row);
        bids.turn.push_back(-0.5 * random.Between(1, distinct_turns));
        bids.max_load.push_back(random.Between(1, 3));
        bids.least_power.push_back(1);
      }
      std::vector<uint32_t> expected = bids.row;
      std::sort(expected.begin(), expected.end(), [&](uint32_t a, uint32_t b) {
        return std::tie(bids.turn[a], bids.max_load[a], ids[a]) <
               std::tie(bids.turn[b], bids.max_load[b], ids[b]);
      });
      const std::span<const uint32_t> order = sorter.Sort(bids, ids);
      EXPECT_EQ(std::vector(order.begin(), order.end()), expected);
    }
  }
}

}  // namespace
}  // namespace noma
