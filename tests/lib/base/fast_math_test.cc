#include "lib/base/fast_math.h"

#include <cmath>

#include <gtest/gtest.h>

namespace noma {
namespace {

TEST(FastMath, IsWithinItsStatedError) {
  for (int step = -20'000; step <= 20'000; ++step) {
    const float x = static_cast<float>(step) / 499;
    ASSERT_NEAR(FastExp2(x) / std::exp2(double{x}), 1, 4e-6) << x;
    const float y = std::exp2(x);
    ASSERT_NEAR(FastLog2(y), std::log2(double{y}), 4e-6 + std::abs(x) * 6e-8) << y;
  }
}

TEST(FastMath, IsExactAtPowersOfTwoAndFiniteAtTheEnds) {
  EXPECT_EQ(FastExp2(0), 1);
  EXPECT_EQ(FastLog2(8), 3);
  EXPECT_EQ(FastExp2(-1e9F), 0x1p-100F);
  EXPECT_EQ(FastExp2(1e9F), 0x1p100F);
  EXPECT_NEAR(FastLog2(0), -127, 1);
}

}  // namespace
}  // namespace noma
