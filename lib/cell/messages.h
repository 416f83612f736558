// What goes into a cell and what comes out. proto/noma/v1 describes each field.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <vector>

#include "lib/base/ids.h"

namespace noma {

struct SlotTime {
  FrameNumber frame = 0;
  int slot = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the comparison with 0 for a pointer.
  auto operator<=>(const SlotTime&) const = default;
};

// Servable from the slot of its report up to, but not in, deadline_slot.
struct Packet {
  DeviceId device = 0;
  uint32_t bits = 0;
  int deadline_slot = 0;
  std::optional<float> power_dbm;  // The choice of a device with no agent; may be kSilentDbm.

  bool operator==(const Packet&) const = default;
};

struct ChannelReport {
  std::optional<int> rb;  // Absent for all of them.
  std::vector<DeviceId> devices;
  std::vector<float> snr_db;

  bool operator==(const ChannelReport&) const = default;
};

struct Feedback {
  DeviceId device = 0;
  SlotTime granted_for;
  bool decoded = false;
  std::optional<float> retry_power_dbm;  // A cap; may be kSilentDbm.

  bool operator==(const Feedback&) const = default;
};

struct SlotReport {
  SlotTime time;
  std::vector<Packet> packets;
  std::vector<ChannelReport> channels;
  std::vector<Feedback> feedback;
  bool ends_frame = false;  // Implied in a frame's last slot.

  bool operator==(const SlotReport&) const = default;
};

struct Grant {
  int rb = 0;
  int decode_order = 0;
  DeviceId device = 0;
  float power_dbm = 0;
  float sinr_db = 0;
  uint32_t bits = 0;

  bool operator==(const Grant&) const = default;
};

struct Decision {
  SlotTime time;              // The report's, plus the grant lead.
  std::vector<Grant> grants;  // By resource block, then in decoding order.

  bool operator==(const Decision&) const = default;
};

// Power levels for some devices over some consecutive frames.
struct PowerPlan {
  FrameNumber first_frame = 0;
  int frames = 0;
  std::vector<DeviceId> devices;
  std::vector<uint8_t> levels;  // [device * frames + frame]

  bool operator==(const PowerPlan&) const = default;
};

enum class Outcome : uint8_t { kNoPacket, kServed, kExpired };

struct DeviceResult {
  DeviceId device = 0;
  double battery_j = 0;  // Left after the frame; infinite if unlimited.
  Outcome outcome = Outcome::kNoPacket;
  bool choice_applied = false;  // Its agent's choice came in time.

  bool operator==(const DeviceResult&) const = default;
};

struct FrameResult {
  FrameNumber frame = 0;
  int nsd = 0;
  int packets_offered = 0;
  int failed_grants = 0;
  int late_failed_grants = 0;
  int devices_without_choice = 0;
  int empty_batteries = 0;
  int skipped_slots = 0;
  uint64_t skipped_frames = 0;
  double energy_j = 0;
  std::vector<DeviceResult> devices;  // Those with an agent or a limited battery.

  int packets_expired() const { return packets_offered - nsd; }
  bool operator==(const FrameResult&) const = default;
};

}  // namespace noma
