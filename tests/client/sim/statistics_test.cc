#include "client/sim/statistics.h"

#include <cmath>
#include <vector>

#include <gtest/gtest.h>

namespace noma {
namespace {

TEST(SampleMean, OneValueHasNoInterval) {
  SampleMean sample;
  sample.Add(7);
  EXPECT_EQ(sample.mean(), 7);
  EXPECT_EQ(sample.ci95(), std::nullopt);
}

TEST(SampleMean, TheIntervalFollowsStudentsTable) {
  // Values that are 1 either side of their mean have a standard error of 1 / sqrt(size - 1).
  for (const auto& [size, t] : {std::pair{2, 12.706}, {4, 3.182}, {6, 2.571}, {30, 2.045}}) {
    SampleMean sample;
    for (int i = 0; i < size; ++i) sample.Add(i % 2 == 0 ? 1e6 - 1 : 1e6 + 1);
    EXPECT_EQ(sample.mean(), 1e6);
    EXPECT_NEAR(sample.ci95().value_or(0) * std::sqrt(size - 1), t, 1e-3) << size;
  }
}

TEST(SeriesCi95, RepeatsAndSlowChangesDoNotNarrowIt) {
  std::vector<int> alternating;
  std::vector<int> two_halves;
  for (int i = 0; i < 1000; ++i) {
    alternating.push_back(i % 2 * 2);
    two_halves.push_back(i / 500 * 2);
  }
  // Each has a standard deviation of 1.
  EXPECT_NEAR(SeriesCi95(alternating, 1000).value_or(0), 1.962 / std::sqrt(1000), 1e-3);
  EXPECT_NEAR(SeriesCi95(alternating, 4).value_or(0), 3.182 / 2, 1e-2);
  EXPECT_NEAR(SeriesCi95(two_halves, 1000).value_or(0), 2.262 / 3, 1e-3);
}

}  // namespace
}  // namespace noma
