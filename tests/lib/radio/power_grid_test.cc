#include "lib/radio/power_grid.h"

#include <gmock/gmock.h>

namespace noma {
namespace {

TEST(PowerGrid, RoundsToMultiplesOfTheStep) {
  const PowerGrid grid{.step_db = 2};
  EXPECT_EQ(grid.AtMost(23), 22);
  EXPECT_EQ(grid.AtLeast(23), 24);
  EXPECT_EQ(grid.AtMost(-3), -4);
  EXPECT_EQ(grid.AtLeast(-3), -2);
}

TEST(PowerGrid, HasNothingBelowTheMinimum) {
  const PowerGrid grid{.min_dbm = 5, .step_db = 2};
  EXPECT_EQ(grid.AtLeast(-40), 6);
  EXPECT_EQ(grid.AtMost(5.5), kSilentDbm);
  EXPECT_EQ(grid.AtMost(kSilentDbm), kSilentDbm);
}

TEST(PowerGrid, APowerOnItStaysThereAsAFloat) {
  const PowerGrid grid{.step_db = 0.1};
  for (int steps = -1999; steps <= 1000; ++steps) {
    const auto dbm = static_cast<float>(steps * 0.1);
    ASSERT_NEAR(grid.AtMost(dbm), dbm, 1e-4);
    ASSERT_NEAR(grid.AtLeast(dbm), dbm, 1e-4);
  }
}

}  // namespace
}  // namespace noma
