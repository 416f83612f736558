// What an NR cell knows of each device, by row of the roster.
//
// Every device has a small record. Only those with data or a busy HARQ process have an Uplink, so a
// slot's work follows the devices that wait and not those that are known.
#pragma once

#include <cstdint>
#include <memory_resource>
#include <optional>
#include <span>
#include <vector>

#include "lib/cell/columns.h"
#include "lib/nr/agenda.h"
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

// A device is failing after this many failures in a row, and is backed off after one more.
inline constexpr int kFailuresOfFailingDevice = 3;

struct NrDeviceRecord {
  NrDeviceState state;
  float recent_bits = 0;  // Granted new data, fading with time; as of last_grant_slot.
  int64_t last_grant_slot = 0;
  int64_t backed_off_until = 0;
  int64_t snr_slot = 0;  // Of its last report; 0 if that was before a restart.
  UplinkIndex uplink = kNoUplink;
  uint32_t outcome_frame = 0;  // `outcome` is of the frame with this serial number.
  Outcome outcome = Outcome::kNoPacket;
  uint8_t failures_in_a_row = 0;  // Not counting those behind another member's failure.
  bool has_unsaved_link = false;  // Its SNR or its offset has changed since it was last stored.

  int DelayBudgetSlots(const NrConfig& nr) const {
    return state.settings.delay_budget_slots.value_or(nr.delay_budget_slots);
  }
  bool is_failing() const { return failures_in_a_row >= kFailuresOfFailingDevice; }
};

class NrDeviceTable {
 public:
  uint32_t size() const { return static_cast<uint32_t>(records_.size()); }
  NrDeviceRecord& operator[](uint32_t row) { return records_[row]; }
  const NrDeviceRecord& operator[](uint32_t row) const { return records_[row]; }

  void Grow(uint32_t devices) { records_.resize(devices); }

  // The devices have no uplinks.
  void Remove(const RowMask& is_leaving);

  int uplink_count() const { return static_cast<int>(uplinks_.size() - free_uplinks_.size()); }
  Uplink& uplink(UplinkIndex index) { return uplinks_[index]; }
  const Uplink& uplink(UplinkIndex index) const { return uplinks_[index]; }
  // Loops over uplinks call this a few steps ahead: on a wide carrier they outgrow a core's cache.
  void Prefetch(UplinkIndex index) const {
    const auto* const bytes = reinterpret_cast<const char*>(&uplinks_[index]);
    for (size_t offset = 0; offset < sizeof(Uplink); offset += 64)
      __builtin_prefetch(bytes + offset);
  }

  // Calls `visit` with each of the indices, and prefetches for it.
  template <typename Visit>
  void VisitUplinks(std::span<const UplinkIndex> indices, Visit visit) {
    constexpr size_t kLookAhead = 4;
    for (size_t i = 0; i < indices.size(); ++i) {
      if (i + 2 * kLookAhead < indices.size()) Prefetch(indices[i + 2 * kLookAhead]);
      if (i + kLookAhead < indices.size())
        __builtin_prefetch(&records_[uplinks_[indices[i + kLookAhead]].row]);
      visit(indices[i]);
    }
  }
  UplinkAgenda& agenda() { return agenda_; }

  template <typename Visit>
  void ForEachUplink(Visit visit) {
    for (UplinkIndex index = 0; index < uplinks_.size(); ++index) {
      if (uplinks_[index].row != Uplink::kNone) visit(index);
    }
  }

  // Returns the device's, which is new if it had none. References to others then become invalid.
  UplinkIndex StartUplink(uint32_t row, DeviceId device);
  void ReleaseUplink(UplinkIndex index);

 private:
  std::vector<NrDeviceRecord> records_;
  // Large enough for a full queue, so that none of its lists goes to the heap by itself.
  std::pmr::unsynchronized_pool_resource pool_{{.largest_required_pool_block = 64 << 10}};
  std::vector<Uplink> uplinks_;
  std::vector<UplinkIndex> free_uplinks_;
  UplinkAgenda agenda_;
};

}  // namespace noma
