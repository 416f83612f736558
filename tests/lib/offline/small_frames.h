// Frames that are small enough to write by hand or to search exhaustively.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "lib/base/random.h"
#include "lib/offline/offline_policies.h"
#include "tests/support/status_matchers.h"

namespace noma {

struct SmallDevice {
  double min_sinr = 1;
  std::vector<double> gains;  // Linear, for each slot; 0 for no report.
  float power_dbm = 23;
};

inline constexpr double kSmallBandwidthHz = 1e6;

inline CellConfig SmallCell(int slots, int max_group) {
  return {.slots_per_frame = slots, .max_group = max_group, .rb_bandwidth_hz = kSmallBandwidthHz};
}

// A device's id is its position, and every packet may use the whole frame.
inline std::vector<SlotReport> SmallFrame(const std::vector<SmallDevice>& devices) {
  const int slots = static_cast<int>(devices.front().gains.size());
  std::vector<SlotReport> reports(slots, {.channels = {ChannelReport()}});
  for (DeviceId id = 0; id < devices.size(); ++id) {
    const auto bits =
        static_cast<uint32_t>(kSmallBandwidthHz * std::log2(1 + devices[id].min_sinr));
    reports[0].packets.push_back({id, bits, slots, devices[id].power_dbm});
    for (int slot = 0; slot < slots; ++slot) {
      reports[slot].time.slot = slot;
      if (devices[id].gains[slot] == 0) continue;
      reports[slot].channels[0].devices.push_back(id);
      reports[slot].channels[0].snr_db.push_back(10 * std::log10(devices[id].gains[slot]));
    }
  }
  return reports;
}

inline OfflineFrame ScheduleOffline(const std::string& policy, CellConfig cell,
                                    const std::vector<SlotReport>& reports,
                                    const OfflineSettings& settings = {}) {
  cell.policy = policy;
  return Must(Must(OfflineScheduler::Create(cell, settings)).Schedule(reports));
}

inline int ServedByBms(const CellConfig& config, const std::vector<SlotReport>& reports) {
  Cell cell = Must(Cell::Create(config));
  for (const SlotReport& report : reports) EXPECT_THAT(cell.Schedule(report), IsOk());
  return cell.closed_frames().back().nsd;
}

// Blocks with arbitrary powers and needs, which no single set of devices need have.
inline FrameProblem RandomFrameProblem(Random& random, int packets, int blocks, int max_group) {
  FrameProblem problem{.max_group = max_group, .packets = std::vector<CandidatePacket>(packets)};
  for (int slot = 0; slot < blocks; ++slot) {
    std::vector<BlockCandidate>& candidates = problem.blocks.emplace_back().candidates;
    for (int packet = 0; packet < packets; ++packet) {
      if (packet > 0 && random.Chance(0.3)) continue;
      candidates.insert(candidates.begin() + random.Between(0, std::ssize(candidates)),
                        {.packet = packet,
                         .received = std::exp(random.Uniform(0, 4)),
                         .max_rise = std::exp(random.Uniform(0, 4))});
    }
  }
  return problem;
}

}  // namespace noma
