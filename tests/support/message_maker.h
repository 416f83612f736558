#pragma once

#include <array>
#include <cmath>
#include <span>

#include "lib/paper/cell.h"
#include "lib/paper/policies.h"

namespace noma {

// Turns bytes into messages for a small cell: mostly plausible, with now and then a wild value.
class MessageMaker {
 public:
  explicit MessageMaker(std::span<const uint8_t> bytes) : bytes_(bytes) {}

  bool is_spent() const { return bytes_.empty(); }

  int Below(int bound) {
    if (bytes_.empty()) return 0;
    const int byte = bytes_.front();
    bytes_ = bytes_.subspan(1);
    return byte % bound;
  }

  DeviceConfig Device() {
    DeviceConfig config{.power_levels = Count(1, 4)};
    if (Below(4) != 0) config.battery_j = Real(0.01, 0.5);
    if (Below(2) != 0) config.max_power_dbm = Real(10, 30);
    return config;
  }

  CellConfig Config() {
    CellConfig config{.policy = std::string(Policies()[Below(std::ssize(Policies()))].name),
                      .slots_per_frame = Count(1, 5),
                      .frames_per_round = 3,
                      .resource_blocks = Count(1, 3),
                      .max_group = Count(1, 4),
                      .rb_bandwidth_hz = Real(500, 4000),
                      .grant_lead_slots = Below(4) / 3,
                      .report_hold_slots = Count(0, 2),
                      .sinr_margin_db = Below(2) * Real(0, 3),
                      .power_step_db = Below(2) * Real(0.5, 3),
                      .device_defaults = Device(),
                      .charge = Below(2) == 0 ? Charge::kChoice : Charge::kGrant};
    if (Below(2) != 0) config.min_power_dbm = Real(-20, 15);
    if (Below(4) == 0) config.default_power_dbm = Real(0, 30);
    return config;
  }

  std::vector<DeviceId> Ids(int one_in) {
    std::vector<DeviceId> ids;
    for (DeviceId id = 0; id < 8; ++id) {
      if (Below(one_in) == 0) ids.push_back(IsWild() ? UINT64_MAX - Below(8) : id);
    }
    if (!ids.empty() && IsWild()) ids.push_back(ids.front());
    return ids;
  }

  PowerPlan Plan(const Cell& cell) {
    PowerPlan plan{
        .first_frame = cell.next_frame() + Count(-1, 1), .frames = Count(1, 3), .devices = Ids(4)};
    plan.levels.resize(plan.devices.size() * std::clamp(plan.frames, 0, 3));
    for (uint8_t& level : plan.levels) level = Count(0, 2);
    return plan;
  }

  SlotReport Report(const Cell& cell) {
    SlotReport report{.time = {cell.next_frame() + Below(8) / 7, Below(8) / 7},
                      .ends_frame = Below(8) == 0};
    if (cell.frame_is_open() && Below(8) != 0) {
      report.time = {cell.last_report()->frame, cell.last_report()->slot + Below(8) / 7 + 1};
    }
    if (IsWild()) report.time = {report.time.frame + Wild<int64_t>(), Count(0, 2)};
    const CellConfig& config =
        report.time.frame >= cell.next_frame() ? cell.next_config() : cell.config();
    for (const DeviceId id : Ids(report.time.slot == 0 ? 2 : 16)) {
      Packet& packet = report.packets.emplace_back(Packet{
          id, static_cast<uint32_t>(Count(1, 200)) * 20, config.slots_per_frame - Below(4) / 3});
      if (Below(2) != 0) packet.power_dbm = Real(0, 30);
    }
    for (int count = 1 + Below(4) / 3; count > 0; --count) {
      ChannelReport& channel =
          report.channels.emplace_back(ChannelReport{.devices = Ids(1 + Below(2))});
      if (count > 1) channel.rb = Count(0, 1);
      channel.snr_db.resize(channel.devices.size() + (IsWild() ? 1 : 0));
      for (float& snr_db : channel.snr_db) snr_db = std::round(Real(-5, 45));  // Ties are common.
    }
    for (const Grant& grant : cell.decision().grants) {
      if (cell.decision().time >= report.time && !IsWild()) continue;
      if (Below(4) == 0)
        report.feedback.push_back({grant.device, cell.decision().time, Below(4) == 0});
    }
    return report;
  }

 private:
  bool IsWild() { return Below(256) == 255; }

  template <typename T>
  T Wild() {
    using Limits = std::numeric_limits<T>;
    const std::array<T, 8> values = {0,
                                     -1,
                                     200,
                                     -200,
                                     Limits::max(),
                                     Limits::lowest(),
                                     Limits::quiet_NaN(),
                                     -Limits::infinity()};
    return values[Below(values.size())];
  }

  int Count(int low, int high) { return IsWild() ? Wild<int>() : low + Below(high - low + 1); }
  double Real(double low, double high) {
    return IsWild() ? Wild<float>() : low + (high - low) * Below(256) / 255;
  }

  std::span<const uint8_t> bytes_;
};

}  // namespace noma
