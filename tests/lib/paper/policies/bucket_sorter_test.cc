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
    for (const int distinct_keys : {1, 3, 100, 1'000'000}) {
      LinkBudgets candidates;
      std::vector<DeviceId> ids;
      for (uint32_t row = 0; row < size; ++row) {
        ids.push_back(random.Bits());
        candidates.row.push_back(row);
        candidates.order_key.push_back(-0.5 * random.Between(1, distinct_keys));
        candidates.max_interference.push_back(random.Between(1, 3));
        candidates.min_power.push_back(1);
      }
      std::vector<uint32_t> expected = candidates.row;
      std::sort(expected.begin(), expected.end(), [&](uint32_t a, uint32_t b) {
        return std::tie(candidates.order_key[a], candidates.max_interference[a], ids[a]) <
               std::tie(candidates.order_key[b], candidates.max_interference[b], ids[b]);
      });
      const std::span<const uint32_t> order = sorter.Sort(candidates, ids);
      EXPECT_EQ(std::vector(order.begin(), order.end()), expected);
    }
  }
}

}  // namespace
}  // namespace noma
