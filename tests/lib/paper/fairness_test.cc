#include "lib/base/fairness.h"

#include <map>

#include "lib/base/random.h"
#include "lib/paper/cell.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

struct Service {
  std::map<DeviceId, int> grants;
  int total = 0;

  double Jain(int devices) {
    JainIndex jain;
    for (int device = 0; device < devices; ++device) jain.Add(grants[device]);
    return jain.value();
  }
};

// 30 devices with a packet each compete for the 20 places of each of 100 frames.
Service Compete(const std::string& policy, float low_db, float high_db, uint32_t bits) {
  Cell cell = Must(Cell::Create({.policy = policy}));
  SlotReport report{.channels = {{}}};
  for (DeviceId device = 0; device < 30; ++device) {
    report.channels[0].devices.push_back(device);
    report.channels[0].snr_db.push_back(low_db +
                                        (high_db - low_db) * static_cast<float>(device) / 29);
  }
  Service service;
  for (int slot = 0; slot < 1000; ++slot) {
    report.time = SlotsAfter({}, slot, 10);
    report.packets.clear();
    for (DeviceId device = 0; device < 30 && report.time.slot == 0; ++device) {
      report.packets.push_back({device, bits, 10});
    }
    EXPECT_THAT(cell.Schedule(report), IsOk());
    for (const Grant& grant : cell.decision().grants) ++service.grants[grant.device];
    service.total += std::ssize(cell.decision().grants);
  }
  return service;
}

TEST(BmsFair, ServesEveryoneAtTheNsdOfBmsDeadline) {
  for (const uint32_t bits : {10'000, 20'000, 40'000, 55'000}) {
    Service unfair = Compete("bms-deadline", 8, 35, bits);
    Service fair = Compete("bms-fair", 8, 35, bits);
    EXPECT_LT(unfair.Jain(30), 0.7) << bits;
    EXPECT_GE(fair.Jain(30), 0.99) << bits;
    EXPECT_GE(fair.total, 0.98 * unfair.total) << bits;
  }
}

TEST(BmsFair, EqualDevicesTakeTurns) {
  EXPECT_GE(Compete("bms-fair", 20, 20, 10'000).Jain(30), 0.999);
}

// Devices below `failing` are the weaker, so bms prefers them, and their grants always fail.
std::vector<DeviceId> GrantsOfAFrame(int max_group, DeviceId failing, DeviceId devices) {
  Cell cell = Must(Cell::Create({.max_group = max_group}));
  SlotReport report{.channels = {{}}};
  for (DeviceId device = 0; device < devices; ++device) {
    report.packets.push_back({device, 60'000, 10});
    report.channels[0].devices.push_back(device);
    report.channels[0].snr_db.push_back(20 + static_cast<float>(device));
  }
  std::vector<DeviceId> granted;
  for (; report.time.slot < 10; ++report.time.slot) {
    EXPECT_THAT(cell.Schedule(report), IsOk());
    report.packets.clear();
    report.feedback.clear();
    for (const Grant& grant : cell.decision().grants) {
      granted.push_back(grant.device);
      report.feedback.push_back({grant.device, report.time, grant.device >= failing});
    }
  }
  return granted;
}

TEST(Retries, AFailingPacketLosesPriorityAndIsSentFourTimesAtMost) {
  using testing::ElementsAre;
  EXPECT_THAT(GrantsOfAFrame(1, 1, 2), ElementsAre(0, 1, 0, 0, 0));
  EXPECT_THAT(GrantsOfAFrame(1, 3, 4), ElementsAre(0, 1, 2, 3, 0, 0, 0, 1, 1, 1));
  // These two cannot share a block either.
  EXPECT_THAT(GrantsOfAFrame(2, 1, 2), ElementsAre(0, 0, 1, 0, 0));
}

}  // namespace
}  // namespace noma
