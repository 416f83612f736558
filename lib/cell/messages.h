// A cell's reports, decisions and results. proto/noma/v1 describes each field.
#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <optional>
#include <vector>

#include "lib/base/check.h"
#include "lib/base/ids.h"

namespace noma {

struct SlotTime {
  FrameNumber frame = 0;
  int slot = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the comparison with 0 for a pointer.
  auto operator<=>(const SlotTime&) const = default;
};

// Longer than any hold time, delay budget or timeout.
inline constexpr int kLongAgoSlots = 1 << 30;

// Saturates at kLongAgoSlots. `to` is not in an earlier frame than `from`.
inline int SlotsBetween(SlotTime from, SlotTime to, int slots_per_frame) {
  NOMA_DCHECK(to.frame >= from.frame);
  const auto frames =
      static_cast<int64_t>(std::min<uint64_t>(to.frame - from.frame, kLongAgoSlots));
  return static_cast<int>(
      std::min<int64_t>(frames * slots_per_frame + to.slot - from.slot, kLongAgoSlots));
}

inline SlotTime SlotsAfter(SlotTime time, int64_t slots, int slots_per_frame) {
  NOMA_DCHECK(time.slot + slots >= 0 && slots_per_frame > 0);
  const int64_t slot = time.slot + slots;
  return {time.frame + slot / slots_per_frame, static_cast<int>(slot % slots_per_frame)};
}

// A cell's position in time when it was last modified. It is stored apart from the frame results,
// because the frame in progress has no result and may be reported again after a restart.
struct ResumePoint {
  FrameNumber first_unfinished_frame = 0;
  FrameNumber first_unopened_frame = 0;  // A pending update takes effect in this frame.
};

// It can be served from the slot of its report until the slot before deadline_slot.
struct Packet {
  DeviceId device = 0;
  uint32_t bits = 0;
  int deadline_slot = 0;
  std::optional<float> power_dbm;  // The choice of a device with no agent; may be kSilentDbm.

  bool operator==(const Packet&) const = default;
};

struct ChannelReport {
  std::optional<int> rb;  // If absent, the SNRs apply to every resource block.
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

// An NR cell's counters for one frame.
struct NrFrameTotals {
  int packets_delivered = 0;
  int packets_lost = 0;
  int64_t decoded_bytes = 0;
  int grants = 0;
  int retransmissions = 0;
  int first_transmissions = 0;
  int first_transmission_failures = 0;
  int ignored_feedback = 0;
  int feedback_timeouts = 0;

  bool operator==(const NrFrameTotals&) const = default;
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
  std::vector<DeviceResult> devices;  // Those with an agent or a limited battery, or followed.
  std::optional<NrFrameTotals> nr;

  int packets_expired() const { return nr ? nr->packets_lost : packets_offered - nsd; }
  bool operator==(const FrameResult&) const = default;
};

}  // namespace noma
