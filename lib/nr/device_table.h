// What an NR cell knows of each device, by row of the roster.
//
// Every device has a small record. Only those with data or a busy HARQ process have an Uplink, so a
// slot's work follows the devices that wait and not those that are known.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "lib/cell/columns.h"
#include "lib/nr/messages.h"
#include "lib/nr/uplink.h"

namespace noma {

// The part of a device's record that is stored.
struct NrDeviceState {
  DeviceSettings settings;
  std::optional<float> snr_db;
  float snr_offset_db = 0;  // True minus reported SNR, beyond the cell's offset.

  bool operator==(const NrDeviceState&) const = default;
};

struct NrDeviceRecord {
  static constexpr uint32_t kNoUplink = UINT32_MAX;

  NrDeviceState state;
  float recent_bits = 0;  // Granted new data, fading with time; as of last_grant_slot.
  int64_t last_grant_slot = 0;
  int64_t backed_off_until = 0;
  uint32_t uplink = kNoUplink;
  uint32_t outcome_frame = 0;  // `outcome` is of the frame with this serial number.
  Outcome outcome = Outcome::kNoPacket;
  uint8_t failures_in_a_row = 0;  // Not counting those behind another member's failure.
  bool has_unsaved_link = false;  // Its SNR or its offset has changed since it was last stored.
};

class NrDeviceTable {
 public:
  uint32_t size() const { return static_cast<uint32_t>(records_.size()); }
  NrDeviceRecord& operator[](uint32_t row) { return records_[row]; }
  const NrDeviceRecord& operator[](uint32_t row) const { return records_[row]; }

  void Grow(uint32_t devices) { records_.resize(devices); }

  // Returns the number of packets that the devices still had.
  int64_t Remove(const RowMask& is_leaving);

  // Starting or releasing an uplink makes references to others invalid.
  std::span<Uplink> uplinks() { return {uplinks_.data(), uplink_count_}; }
  std::span<const Uplink> uplinks() const { return {uplinks_.data(), uplink_count_}; }
  Uplink* FindUplink(uint32_t row);
  Uplink& StartUplink(uint32_t row);
  void ReleaseIdleUplinks();

 private:
  std::vector<NrDeviceRecord> records_;
  std::vector<Uplink> uplinks_;  // Those past uplink_count_ are idle, and kept for their memory.
  size_t uplink_count_ = 0;
};

}  // namespace noma
