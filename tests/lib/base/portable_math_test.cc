#include "lib/base/portable_math.h"

#include <cmath>

#include <gtest/gtest.h>

#include "lib/base/random.h"

namespace noma {
namespace {

TEST(PortableMath, AgreesWithTheCLibrary) {
  Random random(1);
  for (int i = 0; i < 20'000; ++i) {
    const double x = random.Uniform(-1, 1) * (i % 2 == 0 ? 1000 : 1);
    EXPECT_NEAR(Exp2(x) / std::exp2(x), 1, 2e-14) << x;
    const double y = std::exp2(x);
    EXPECT_NEAR(Log2(y) / std::log2(y), 1, 2e-14) << y;
  }
}

TEST(PortableMath, PowersOfTwoAreExact) {
  for (int exponent = -1022; exponent <= 1023; ++exponent) {
    EXPECT_EQ(Exp2(exponent), std::ldexp(1, exponent));
    EXPECT_EQ(Log2(std::ldexp(1, exponent)), exponent);
  }
}

TEST(PortableMath, Exp2SaturatesAtBothEnds) {
  EXPECT_EQ(Exp2(-INFINITY), 0);
  EXPECT_EQ(Exp2(-5000), 0);
  EXPECT_EQ(Exp2(5000), 0x1p1023);
}

}  // namespace
}  // namespace noma
