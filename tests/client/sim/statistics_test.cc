#include "client/sim/statistics.h"

#include <cmath>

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

}  // namespace
}  // namespace noma
