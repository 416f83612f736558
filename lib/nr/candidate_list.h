// The devices that can be granted. The list persists from slot to slot, and an entry is rebuilt
// only when its uplink has changed.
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

  // Call once for each report, with the slot that it decides in both forms. It rebuilds the entries
  // of the changed uplinks, sets their timers, and releases those that are idle.
  void Update(AbsoluteSlot slot, SlotTime time);

  const TddPattern& pattern() const { return pattern_; }

  // Whether the slot of the last Update is uplink.
  bool is_uplink_slot() const { return pattern_.IsUplink(phase_); }

  // The candidates for that slot. `harq_round_trip_slots` is the time from a transmission to its
  // earliest retransmission.
  std::span<const NrCandidate> Current(double cell_snr_offset_db, int harq_round_trip_slots);

  UplinkIndex UplinkOf(int candidate) const { return sources_[candidate].uplink; }
  // Removes the uplink's entry, if it has one. The last entry takes its index.
  void Unlist(Uplink& uplink);

  // The devices whose entries the last Update rebuilt, with the power available to each.
  std::span<const DevicePower> powers_used() const { return powers_used_; }

 private:
  // The values from which Current computes a candidate's time-dependent fields.
  struct Source {
    AbsoluteSlot last_grant_slot{};
    UplinkIndex uplink = kNoUplink;
    float snr = 0;  // Without the cell's offset.
    // In the units of uplink_clock_.
    uint32_t head_deadline = 0;
    uint32_t tail_deadline = 0;
    bool has_transmission_left = false;
  };

  // Adds, rebuilds or removes the uplink's entry. Returns the next slot in which that must be done
  // again even if no event occurs.
  AbsoluteSlot UpdateEntry(UplinkIndex index);
  void List(UplinkIndex index, float power_dbm, float snr_db, const HarqProcess* failed,
            const ByteQueue::Backlog& backlog);
  uint32_t OnUplinkClock(AbsoluteSlot deadline) const;

  const Devices& devices_;
  NrDeviceTable& table_;

  CellConfig config_;
  TddPattern pattern_;
  float least_snr_db_ = 0;

  AbsoluteSlot slot_{};
  AbsoluteSlot next_frame_slot_{};
  int phase_ = 0;
  uint32_t uplink_clock_ = 0;  // The uplink slots before slot_. Wraps around.

  std::vector<NrCandidate> candidates_;
  std::vector<Source> sources_;  // In the same order.
  std::vector<DevicePower> powers_used_;
  std::vector<UplinkIndex> changed_;
};

}  // namespace noma
