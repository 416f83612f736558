#include "lib/paper/search/priority_group.h"

#include <algorithm>
#include <numeric>

#include <gmock/gmock.h>

#include "lib/paper/policies/bms.h"
#include "lib/paper/search/candidates.h"
#include "tests/lib/paper/policies/test_block.h"

namespace noma {
namespace {

using ::testing::ElementsAre;

std::vector<DeviceId> ServeByPriority(const TestBlock& block, const std::vector<uint32_t>& rows,
                                      int max_group) {
  Group group;
  GroupByPriority(block.contenders(), {.max_group = max_group}, rows, group);
  return block.IdsOf(group);
}

TEST(GroupByPriority, GivesTheExampleOfItsHeader) {
  const TestBlock block({{1, 10, 3}, {2, 20, 3}, {3, 40, 3}});
  EXPECT_THAT(ServeByPriority(block, {0, 1, 2}, 3), ElementsAre(3, 1));
  EXPECT_THAT(ServeByPriority(block, {1, 0, 2}, 3), ElementsAre(2));
}

TEST(GroupByPriority, FillsTheGroupByPriorityAndDecodesItByGain) {
  // All three fit: 3/1, 12/4 and 48/16.
  const TestBlock block({{1, 3, 3}, {2, 12, 3}, {3, 48, 3}});
  EXPECT_THAT(ServeByPriority(block, {2, 0, 1}, 3), ElementsAre(3, 2, 1));
  EXPECT_THAT(ServeByPriority(block, {2, 0, 1}, 2), ElementsAre(3, 1));
}

TEST(GroupByPriority, IsBmsWhenTheWeakestChannelIsFirst) {
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const TestBlock block = TestBlock::Draw(random, {20, true, trial % 2 * 5.0});
    std::vector<uint32_t> rows(20);
    std::iota(rows.begin(), rows.end(), 0);
    std::sort(rows.begin(), rows.end(), [&](uint32_t a, uint32_t b) {
      return CandidateAt(block.contenders(), a) < CandidateAt(block.contenders(), b);
    });
    const int max_group = 1 + trial % 5;
    ASSERT_EQ(ServeByPriority(block, rows, max_group), block.Serve(MakeBms, max_group)) << trial;
  }
}

}  // namespace
}  // namespace noma
