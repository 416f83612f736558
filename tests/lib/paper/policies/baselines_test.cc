#include <map>

#include <gmock/gmock.h>

#include "lib/paper/policies/ath.h"
#include "lib/paper/policies/bms.h"
#include "lib/paper/policies/ranking.h"
#include "lib/paper/policies/selfish.h"
#include "tests/lib/paper/policies/test_block.h"

namespace noma {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::Gt;
using ::testing::Lt;
using ::testing::Pair;
using ::testing::SizeIs;

DeviceId RankedFirst(const TestBlock& block, uint64_t seed, FrameNumber frame, int slot) {
  Group group;
  MakeRanking({.max_group = 1, .seed = seed})->Choose(block.contenders(frame, slot), group);
  return block.IdsOf(group).at(0);
}

TEST(Ranking, FavoursNoDeviceOverFramesOrSeeds) {
  const TestBlock block({{1, 2, 1}, {2, 20, 1}, {3, 200, 1}, {4, 0.5, 1}});
  std::map<DeviceId, int> wins_by_frame;
  std::map<DeviceId, int> wins_by_seed;
  for (int trial = 0; trial < 3000; ++trial) {
    ++wins_by_frame[RankedFirst(block, 1, trial, 0)];
    ++wins_by_seed[RankedFirst(block, trial, 0, 0)];
  }
  const auto a_third = AllOf(Gt(900), Lt(1100));  // Four standard deviations.
  const auto are_even = ElementsAre(Pair(1, a_third), Pair(2, a_third), Pair(3, a_third));
  EXPECT_THAT(wins_by_frame, are_even);
  EXPECT_THAT(wins_by_seed, are_even);
}

TEST(Ranking, KeepsItsOrderThroughAFrame) {
  const TestBlock early({{1, 2, 1}, {2, 20, 1}, {3, 200, 1}});
  const TestBlock late({{3, 5, 1}, {2, 50, 1}, {1, 500, 1}});
  for (FrameNumber frame = 0; frame < 50; ++frame) {
    EXPECT_EQ(RankedFirst(early, 1, frame, 0), RankedFirst(late, 1, frame, 7));
  }
}

TEST(Selfish, ADeviceThatFailsStillInterferes) {
  // 2 gets 11/4 and fails. 3 would get 13/4 without it, and gets 13/15.
  EXPECT_THAT(TestBlock({{1, 3, 3}, {2, 11, 3}, {3, 13, 3}}).Serve(MakeSelfish, 3), ElementsAre(1));
}

TEST(Selfish, ADeviceThatWouldFailAloneStaysSilent) {
  EXPECT_THAT(TestBlock({{1, 3, 3}, {2, 11, 12}, {3, 13, 3}}).Serve(MakeSelfish, 2),
              ElementsAre(3, 1));
}

TEST(Selfish, CanServeOneWhereBmsServesAllButOne) {
  // Device 1 decodes only alone, so beside device 0 it only interferes. Each device after it can
  // tolerate exactly the weaker ones without device 1.
  std::vector<TestDevice> devices = {{0, 1, 1}, {1, 100, 100}};
  double load = 2;
  for (DeviceId id = 2; id < 20; ++id) {
    const double snr = 100.0 + id;
    devices.push_back({id, snr, snr / load});
    load += snr;
  }
  EXPECT_THAT(TestBlock(devices).Serve(MakeSelfish, 20), ElementsAre(0));
  EXPECT_THAT(TestBlock(devices).Serve(MakeBms, 20), SizeIs(19));
}

TEST(Ath, PairsTheStrongHalfWithTheWeakHalf) {
  // The clusters are {4, 2} and {3, 1}, and 4 would get 1000/11.
  const TestBlock block({{1, 3, 1}, {2, 10, 1}, {3, 100, 1}, {4, 1000, 100}});
  EXPECT_THAT(block.Serve(MakeAth, 2), ElementsAre(3, 1));
}

TEST(Ath, IdleDevicesTakePlacesInClusters) {
  // The clusters are {4, 2} and {3, 1}, so the two with a packet never meet.
  const TestBlock block({{1, 3, 1}, {2, 10, 0}, {3, 100, 0}, {4, 1000, 1}});
  EXPECT_THAT(block.Serve(MakeAth, 2), ElementsAre(4));
}

TEST(Ath, DevicesWithNoReportTakeNoPlace) {
  const TestBlock block({{1, 3, 1}, {2, 0, 1}, {3, 0, 1}, {4, 1000, 1}});
  EXPECT_THAT(block.Serve(MakeAth, 2), ElementsAre(4, 1));
}

TEST(Ath, TheLastClusterMayBeShort) {
  // The clusters are {3, 1} and {2}.
  EXPECT_THAT(TestBlock({{1, 3, 1}, {2, 10, 1}, {3, 100, 1}}).Serve(MakeAth, 2), ElementsAre(3, 1));
}

}  // namespace
}  // namespace noma
