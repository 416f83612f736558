#include "client/sim/live/ue_tracker.h"

#include "lib/nr/config.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::SizeIs;

UeReport Heard(DeviceId device, std::string cell = "") {
  return {.device = device, .cell = std::move(cell), .snr_db = 10, .bits_per_second = 8000};
}

TEST(UeTracker, UndoesPowerControlAndTheWidth) {
  UeTracker tracker({}, NrCellConfig());
  tracker.Add({.device = 1, .snr_db = 12, .headroom_db = 10, .pusch = {{8, 14, 300, true}}});
  tracker.Add({.device = 1, .snr_db = 15, .pusch = {{4, 7, 900, false}}});
  const UePeriod period = tracker.Take(0.5);
  ASSERT_THAT(period.ues, SizeIs(1));
  EXPECT_NEAR(period.ues[0].snr_db, 31, 0.05);
  EXPECT_EQ(period.ues[0].bytes_per_second, 600);
  EXPECT_EQ(period.ues[0].packet_bytes, 300);
  EXPECT_EQ(period.gnb_prbs, 10);
  EXPECT_EQ(tracker.Take(0.5).ues[0].bytes_per_second, 0);
}

TEST(UeTracker, ARateShowsTheLeastWidth) {
  // 10 PRBs carry 5.5 bits in each of 156 elements, 2000 times a second.
  UeTracker tracker({}, NrCellConfig());
  tracker.Add({.device = 1, .snr_db = 30, .bits_per_second = 17.16e6});
  EXPECT_NEAR(tracker.Take(1).ues[0].snr_db, 40, 0.01);
}

TEST(UeTracker, ABufferCountsOnlyAsItGrows) {
  UeTracker tracker({}, NrCellConfig());
  std::vector<double> offered;
  double seconds = 0;
  for (const double level : {0, 500, 500, 0}) {
    UeReport report = Heard(1);
    report.seconds = ++seconds;
    report.buffer_bytes = level;
    tracker.Add(report);
    offered.push_back(BytesPerSecond(tracker.Take(1).ues));
  }
  EXPECT_THAT(offered, ElementsAre(1000, 1500, 1000, 500));
}

TEST(UeTracker, AUeLeavesWhenReleasedOrLongSilent) {
  UeTracker tracker({.forget_seconds = 2}, NrCellConfig());
  tracker.Add(Heard(1));
  tracker.Add(Heard(2));
  tracker.Add({.device = 2, .is_removed = true});
  EXPECT_THAT(tracker.Take(1).ues, SizeIs(2));
  EXPECT_THAT(tracker.Take(1).left, ElementsAre(2));
  EXPECT_THAT(tracker.Take(1).left, ElementsAre(1));
  EXPECT_TRUE(tracker.empty());

  // Only a release frees the RNTI for another UE.
  tracker.Add(Heard(1));
  tracker.Add(Heard(2));
  EXPECT_EQ(tracker.devices(), 3);
}

TEST(UeTracker, AnRntiThatIsUsedAgainAtOnceInheritsNothing) {
  UeTracker tracker({}, NrCellConfig());
  tracker.Add(Heard(1));
  tracker.Take(1);
  tracker.Add({.device = 1, .is_removed = true});
  tracker.Add({.device = 1, .bits_per_second = 0});
  const UePeriod period = tracker.Take(1);
  EXPECT_THAT(period.left, ElementsAre(1));
  EXPECT_THAT(period.ues, IsEmpty());
}

TEST(UeTracker, TwoCellsMayUseOneRnti) {
  UeTracker both({}, NrCellConfig());
  UeTracker second({.pci = "2"}, NrCellConfig());
  for (const char* cell : {"1", "2", "1", "2"}) {
    both.Add(Heard(7, cell));
    second.Add(Heard(7, cell));
  }
  EXPECT_THAT(both.Take(1).ues, SizeIs(2));
  EXPECT_THAT(second.Take(1).ues, SizeIs(1));
  EXPECT_EQ(second.samples(), 2);
}

}  // namespace
}  // namespace noma
