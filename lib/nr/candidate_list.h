// The devices that can be granted. The list lasts from slot to slot, and an entry is rebuilt only
// when its uplink has changed.
#pragma once

#include <span>
#include <vector>

#include "lib/cell/devices.h"
#include "lib/nr/device_table.h"
#include "lib/nr/policy.h"

namespace noma {

struct DevicePower {
  DeviceId device = 0;
  float power_dbm = 0;
};

class CandidateList {
 public:
  CandidateList(const CellConfig& config, const Devices& devices, NrDeviceTable& table)
      : devices_(devices), table_(table), pattern_(config) {}

  // Every uplink must be marked as changed before the next Update.
  void Configure(const CellConfig& config, const RateTable& rates);

  // Call once for each report, with the slot that it decides: as a count, and as a time. It visits
  // the changed uplinks, sets their timers, and releases those that are idle.
  void Update(int64_t slot, SlotTime time);

  const TddPattern& pattern() const { return pattern_; }

  // Whether the slot of the last Update is uplink.
  bool is_uplink_slot() const { return pattern_.IsUplink(phase_); }

  // The list as it stands in that slot. `harq_round_trip_slots` is from a transmission to the
  // earliest repeat of it.
  std::span<const NrCandidate> Current(double cell_snr_offset_db, int harq_round_trip_slots);

  UplinkIndex UplinkOf(int candidate) const { return sources_[candidate].uplink; }
  void Unlist(Uplink& uplink);

  // The devices that the last Update looked at, with the power that each could use.
  std::span<const DevicePower> powers_used() const { return powers_used_; }

 private:
  // What a candidate's fields that change with time are derived from.
  struct Source {
    int64_t last_grant_slot = 0;
    UplinkIndex uplink = 0;
    float snr = 0;  // Without the cell's offset.
    // On uplink_clock_.
    uint32_t head_deadline = 0;
    uint32_t tail_deadline = 0;
    bool has_transmission_left = false;
  };

  // Returns the first later slot for which the outcome could differ with no event in between.
  int64_t Relist(UplinkIndex index);
  void List(UplinkIndex index, float power_dbm, float snr_db, const HarqProcess* failed,
            const ByteQueue::Backlog& backlog);
  uint32_t OnUplinkClock(int64_t deadline) const;

  const Devices& devices_;
  NrDeviceTable& table_;

  CellConfig config_;
  TddPattern pattern_;
  float least_snr_db_ = 0;

  int64_t slot_ = 0;
  int64_t next_frame_slot_ = 0;
  int phase_ = 0;
  uint32_t uplink_clock_ = 0;  // The uplink slots before slot_. It wraps.

  std::vector<NrCandidate> candidates_;
  std::vector<Source> sources_;  // In the same order.
  std::vector<DevicePower> powers_used_;
  std::vector<UplinkIndex> changed_;
};

}  // namespace noma
