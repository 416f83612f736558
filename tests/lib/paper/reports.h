// A cell in which the numbers can be checked by hand.
#pragma once

#include <initializer_list>
#include <utility>
#include <vector>

#include "lib/paper/cell.h"
#include "tests/support/status_matchers.h"

namespace noma {

// A packet of kBits needs an SINR of 1, which is 0 dB. The reference power is one watt.
inline constexpr uint32_t kBits = 1000;
inline CellConfig SmallCell() {
  return {.slots_per_frame = 3,
          .frames_per_round = 4,
          .rb_bandwidth_hz = 1000,
          .reference_power_dbm = 30};
}

inline Packet PacketOf(DeviceId device, int deadline_slot = 3) {
  return {device, kBits, deadline_slot};
}

inline SlotReport ReportOf(SlotTime time, std::vector<Packet> packets = {},
                           std::initializer_list<std::pair<DeviceId, float>> snr_db = {}) {
  SlotReport report{.time = time, .packets = std::move(packets), .channels = {{}}};
  for (const auto& [device, snr] : snr_db) {
    report.channels[0].devices.push_back(device);
    report.channels[0].snr_db.push_back(snr);
  }
  return report;
}

// The devices that the report gets grants for, by resource block and then in decoding order.
inline std::vector<DeviceId> Granted(Cell& cell, const SlotReport& report) {
  EXPECT_THAT(cell.Schedule(report), IsOk());
  std::vector<DeviceId> devices;
  for (const Grant& grant : cell.decision().grants) devices.push_back(grant.device);
  return devices;
}

// The result of the report's frame, which it ends.
inline FrameResult EndFrame(Cell& cell, SlotReport report) {
  report.ends_frame = true;
  EXPECT_THAT(cell.Schedule(report), IsOk());
  return cell.closed_frames().empty() ? FrameResult() : cell.closed_frames().back();
}

}  // namespace noma
