#include "client/sim/learn/structure.h"

#include <map>
#include <set>

#include <gmock/gmock.h>

#include "lib/simulation/paper_scenario.h"

namespace noma {
namespace {

std::vector<SlotReport> StructuredFrame(const Structure& structure, int round, FrameNumber frame) {
  std::vector<SlotReport> reports;
  GenerateFrame({}, frame, reports);
  ImposeStructure(structure, 1, round, frame, reports);
  return reports;
}

std::set<DeviceId> SendersIn(const std::vector<SlotReport>& reports) {
  std::set<DeviceId> senders;
  for (const SlotReport& report : reports) {
    for (const Packet& packet : report.packets) senders.insert(packet.device);
  }
  return senders;
}

std::set<DeviceId> DevicesBelow(float snr_db, const SlotReport& report) {
  std::set<DeviceId> devices;
  const ChannelReport& channel = report.channels.front();
  for (size_t i = 0; i < channel.devices.size(); ++i) {
    if (channel.snr_db[i] < snr_db) devices.insert(channel.devices[i]);
  }
  return devices;
}

TEST(Structure, ByDefaultChangesNothing) {
  std::vector<SlotReport> plain;
  GenerateFrame({}, 3, plain);
  EXPECT_EQ(StructuredFrame({}, 0, 3), plain);
}

TEST(Structure, EachDeviceSendsOnceAPeriodUntilThePhasesChange) {
  const Structure structure{.period_frames = 4, .change_round = 2};
  std::multiset<DeviceId> senders;
  for (FrameNumber frame = 0; frame < 4; ++frame) {
    const std::set<DeviceId> now = SendersIn(StructuredFrame(structure, 0, frame));
    senders.insert(now.begin(), now.end());
    EXPECT_EQ(SendersIn(StructuredFrame(structure, 1, frame + 20)), now);
    EXPECT_NE(SendersIn(StructuredFrame(structure, 2, frame + 40)), now);
  }
  for (DeviceId device = 0; device < 100; ++device) EXPECT_EQ(senders.count(device), 1);
}

TEST(Structure, FarDevicesStayFarUntilThePlacesChange) {
  const Structure structure{
      .far_share = 0.3, .near_snr_db = 120, .far_snr_db = 0, .change_round = 2};
  const std::set<DeviceId> far = DevicesBelow(30, StructuredFrame(structure, 0, 0)[0]);
  EXPECT_NEAR(far.size(), 30, 14);
  EXPECT_EQ(DevicesBelow(30, StructuredFrame(structure, 1, 27)[5]), far);
  EXPECT_NE(DevicesBelow(30, StructuredFrame(structure, 2, 40)[0]), far);
}

}  // namespace
}  // namespace noma
