#include "lib/radio/sinr.h"

#include <cmath>

#include <gmock/gmock.h>

#include "lib/base/random.h"
#include "lib/radio/column_units.h"

namespace noma {
namespace {

TEST(Units, ConvertPowers) {
  EXPECT_NEAR(DbmToWatts(30), 1, 1e-12);
  EXPECT_NEAR(WattsToDbm(0.1), 20, 1e-12);
  EXPECT_EQ(DbmToWatts(kSilentDbm), 0);
  EXPECT_EQ(WattsToDbm(0), kSilentDbm);
}

TEST(Units, AColumnConvertsToTheSameBitsAsOneValue) {
  Random random(1);
  std::vector<double> db(1003);
  for (double& value : db) value = random.Uniform(-500, 500);
  std::vector<double> linear = db;
  ColumnDbToLinear(linear);
  std::vector<double> back = linear;
  ColumnLinearToDb(back);
  for (size_t i = 0; i < db.size(); ++i) {
    ASSERT_EQ(linear[i], DbToLinear(db[i]));
    ASSERT_EQ(back[i], LinearToDb(linear[i]));
  }
}

TEST(MinSinrDb, FollowsShannonFromTinyToHugePackets) {
  for (const double bits : {1e-12, 1e-7, 1e-3, 1.0, 2.0, 64.0, 65.0, 1000.0}) {
    const double expected_db = 10 * std::log10(std::expm1(bits * std::numbers::ln2));
    EXPECT_NEAR(MinSinrDb(bits, 1), expected_db, 1e-6) << bits;
  }
  EXPECT_TRUE(std::isfinite(MinSinrDb(4e9, 1e-12)));
}

TEST(Interference, AddsPowersToTheNoise) {
  Interference interference;
  EXPECT_EQ(interference.rise_db(), 0);
  interference.Add(10 * std::log10(9));
  interference.Add(10 * std::log10(90));
  EXPECT_NEAR(interference.rise_db(), 20, 1e-12);
  EXPECT_FLOAT_EQ(interference.min_headroom_db(), 20 - kSinrToleranceDb);
}

}  // namespace
}  // namespace noma
