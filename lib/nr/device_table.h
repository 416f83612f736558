// What an NR cell knows of each device, by row of the roster.
//
// Every device has a small record. Only those with data or a busy HARQ process have an Uplink, so
// the work in a slot depends on the number of active devices and not on the total.
#pragma once

#include <cstdint>
#include <memory_resource>
#include <optional>
#include <span>
#include <vector>

#include "lib/cell/columns.h"
#include "lib/nr/messages.h"
#include "lib/nr/uplink.h"
#include "lib/nr/uplink_events.h"

namespace noma {

// The part of a device's record that is stored.
struct NrDeviceState {
  DeviceSettings settings;
  std::optional<float> snr_db;
  float snr_offset_db = 0;  // True minus reported SNR, beyond the cell's offset.

  bool operator==(const NrDeviceState&) const = default;
};

// A device counts as failing after this many consecutive CRC failures. After one more it is backed
// off: it gets no grants for a while.
inline constexpr int kFailuresOfFailingDevice = 3;

struct NrDeviceRecord {
  NrDeviceState state;
  float recent_bits = 0;  // Granted new data, decaying with time; as of last_grant_slot.
  AbsoluteSlot last_grant_slot{};
  AbsoluteSlot backed_off_until{};
  AbsoluteSlot snr_slot{};  // Of its last SNR; 0 if that dates from before a restart.
  UplinkIndex uplink = kNoUplink;
  uint32_t outcome_frame = 0;  // `outcome` is of the frame with this serial number.
  Outcome outcome = Outcome::kNoPacket;
  uint8_t failures_in_a_row = 0;  // Excludes failures caused by an earlier member's failure.
  bool has_unsaved_link = false;  // Its SNR or its offset has changed since it was last stored.

  int DelayBudgetSlots(const NrConfig& nr) const {
    return state.settings.delay_budget_slots.value_or(nr.delay_budget_slots);
  }
  bool is_failing() const { return failures_in_a_row >= kFailuresOfFailingDevice; }
};

class NrDeviceTable {
 public:
  uint32_t size() const { return static_cast<uint32_t>(records_.size()); }
  NrDeviceRecord& operator[](DeviceRow row) { return records_[row]; }
  const NrDeviceRecord& operator[](DeviceRow row) const { return records_[row]; }

  void Grow(uint32_t devices) { records_.resize(devices); }

  // Release the devices' uplinks first.
  void Remove(const RowMask& is_removed);

  int uplink_count() const { return static_cast<int>(uplinks_.size() - free_uplinks_.size()); }
  Uplink& uplink(UplinkIndex index) { return uplinks_[index]; }
  const Uplink& uplink(UplinkIndex index) const { return uplinks_[index]; }
  // On a wide carrier the uplinks do not fit a core's cache. A loop over `indices` calls this at
  // each `position`, to prefetch an uplink that it will soon reach. The list may contain kNoUplink.
  void PrefetchAhead(std::span<const UplinkIndex> indices, size_t position) const {
    position += kPrefetchDistance;
    if (position >= indices.size() || indices[position] == kNoUplink) return;
    const auto* const bytes = reinterpret_cast<const char*>(&uplinks_[indices[position]]);
    for (size_t offset = 0; offset < sizeof(Uplink); offset += 64) {
      __builtin_prefetch(bytes + offset);
    }
  }

  // Calls `visit` with each of the indices. Prefetches the uplinks, and then their devices'
  // records.
  template <typename Visit>
  void VisitUplinks(std::span<const UplinkIndex> indices, Visit visit) {
    for (size_t i = 0; i < indices.size(); ++i) {
      PrefetchAhead(indices, i);
      if (const size_t soon = i + kPrefetchDistance / 2; soon < indices.size()) {
        __builtin_prefetch(&records_[uplinks_[indices[soon]].row]);
      }
      visit(indices[i]);
    }
  }

  UplinkEvents& events() { return events_; }

  template <typename Visit>
  void ForEachUplink(Visit visit) {
    for (uint32_t index = 0; index < uplinks_.size(); ++index) {
      if (uplinks_[index].row != Uplink::kNoRow) visit(UplinkIndex{index});
    }
  }

  // Returns the device's uplink, and creates one if it has none. That invalidates references to
  // other uplinks.
  UplinkIndex StartUplink(DeviceRow row, DeviceId device);
  void ReleaseUplink(UplinkIndex index);

 private:
  static constexpr size_t kPrefetchDistance = 8;

  std::vector<NrDeviceRecord> records_;
  // The block size is enough for a full queue, so that every allocation is served by the pool.
  std::pmr::unsynchronized_pool_resource pool_{{.largest_required_pool_block = 64 << 10}};
  std::vector<Uplink> uplinks_;
  std::vector<UplinkIndex> free_uplinks_;
  UplinkEvents events_;
};

}  // namespace noma
