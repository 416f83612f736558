#include "lib/base/random.h"

#include <array>

#include <gtest/gtest.h>

namespace noma {
namespace {

constexpr int kDraws = 100'000;

TEST(Random, IsSplitMix64) {
  Random random(0);
  EXPECT_EQ(random.Bits(), 0xe220a8397b1dcdaf);
  EXPECT_EQ(random.Bits(), 0x6e789e6aa1b965f4);
  EXPECT_EQ(random.Bits(), 0x06c45d188009454f);
}

TEST(Random, ForksDependOnEveryKeyAndTheirOrder) {
  const Random root(7);
  EXPECT_EQ(root.Fork(1).Fork(2).Bits(), root.Fork(1).Fork(2).Bits());
  EXPECT_NE(root.Fork(1).Fork(2).Bits(), root.Fork(2).Fork(1).Bits());
  EXPECT_NE(root.Fork(1).Bits(), Random(8).Fork(1).Bits());
}

TEST(Random, BetweenCoversBothEndsEvenly) {
  Random random(1);
  std::array<int, 5> counts{};
  for (int i = 0; i < kDraws; ++i) ++counts.at(random.Between(-2, 2) + 2);
  for (const int count : counts) EXPECT_NEAR(count, kDraws / 5.0, 500);  // Four deviations.
}

TEST(Random, ExponentialAndNormalHaveTheirMoments) {
  Random random(2);
  std::array<double, 4> means{};
  for (int i = 0; i < kDraws; ++i) {
    const double exponential = random.Exponential();
    const double normal = random.Normal();
    means[0] += exponential / kDraws;
    means[1] += exponential * exponential / kDraws;
    means[2] += normal / kDraws;
    means[3] += normal * normal / kDraws;
  }
  EXPECT_NEAR(means[0], 1, 0.015);
  EXPECT_NEAR(means[1], 2, 0.06);
  EXPECT_NEAR(means[2], 0, 0.015);
  EXPECT_NEAR(means[3], 1, 0.02);
}

}  // namespace
}  // namespace noma
