#include "lib/learning/edge_math.h"

#include <vector>

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "lib/base/random.h"

namespace noma {
namespace {

class EdgeMath : public testing::TestWithParam<int64_t> {
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

INSTANTIATE_TEST_SUITE_P(EveryTarget, EdgeMath,
                         testing::ValuesIn(hwy::SupportedAndGeneratedTargets()));

TEST_P(EdgeMath, VectorsGiveTheSameBitsAsOneValueAtATime) {
  Random random(3);
  std::vector<double> values(203);
  for (double& value : values) value = random.Uniform(-800, 200);
  std::vector<double> powers(values.size());
  std::vector<double> blend(values.size());
  std::vector<double> sums = values;
  ExpOfEach(values, powers);
  Blend(values, powers, 0.3, blend);
  AddQuotients(0.7, values, sums);
  for (size_t i = 0; i < values.size(); ++i) {
    EXPECT_EQ(powers[i], Exp(values[i]));
    EXPECT_EQ(blend[i], (1 - 0.3) * values[i] + 0.3 * powers[i]);
    EXPECT_EQ(sums[i], values[i] + 0.7 / values[i]);
  }
}

TEST_P(EdgeMath, FindsAValueBeyondTheBoundAnywhere) {
  std::vector<double> values(37, 1);
  EXPECT_TRUE(AllWithin(values, 1));
  for (double& value : values) {
    value = -1.5;
    EXPECT_FALSE(AllWithin(values, 1));
    value = -1;
  }
}

}  // namespace
}  // namespace noma
