// Between an NR cell and its policy: lists the devices that can be granted, and turns the policy's
// assignments into grants, HARQ processes and charges.
#pragma once

#include <memory>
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

class SlotPlanner {
 public:
  SlotPlanner(const CellConfig& config, Devices& devices, NrDeviceTable& table, LinkModel& link);

  void Configure(const CellConfig& config);
  void SetPolicy(std::unique_ptr<NrPolicy> policy) { policy_ = std::move(policy); }

  const RateTable& rates() const { return rates_; }
  bool IsUplink(SlotTime time) const { return pattern_.IsUplink(pattern_.PhaseOf(time)); }
  std::span<const DevicePower> powers_used() const { return powers_used_; }

  // Data that became overdue before it was granted.
  void CountDiscarded(int64_t bytes) { recent_discarded_bytes_ += static_cast<double>(bytes); }

  // Fills in the grants for `decision.time`, which is `slot` on the cell's clock. Their energy is
  // charged to `tally`.
  void Plan(int64_t slot, float harq_round_trip_slots, NrDecision& decision, FrameResult& tally);

 private:
  void ListCandidate(Uplink& uplink, int64_t slot, int phase);
  void GrantGroup(std::span<const NrAssignment> group, int64_t slot, NrDecision& decision,
                  FrameResult& tally);
  HarqProcess& StartTransmission(uint32_t row, int64_t slot, int tbs_bits);
  void UpdateLoadState(const NrDecision& decision);

  Devices& devices_;
  NrDeviceTable& table_;
  LinkModel& link_;

  CellConfig config_;
  TddPattern pattern_;
  RateTable rates_;
  std::unique_ptr<NrPolicy> policy_;
  float least_snr_db_ = 0;
  int harq_round_trip_slots_ = 1;  // From a transmission to the earliest repeat of it.

  double recent_discarded_bytes_ = 0;
  double recent_granted_bytes_ = 0;
  bool is_overloaded_ = false;
  bool wants_groups_ = false;

  std::vector<NrCandidate> candidates_;
  std::vector<uint32_t> candidate_rows_;
  std::vector<DevicePower> powers_used_;
  std::vector<NrAssignment> assignments_;
};

}  // namespace noma
