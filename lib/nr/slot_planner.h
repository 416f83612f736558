// Calls an NR cell's policy with the candidates, and turns its assignments into grants, HARQ
// processes and battery charges.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "lib/nr/candidate_list.h"

namespace noma {

class SlotPlanner {
 public:
  SlotPlanner(const CellConfig& config, Devices& devices, NrDeviceTable& table, LinkModel& link);

  void Configure(const CellConfig& config);
  void SetPolicy(std::unique_ptr<NrPolicy> policy) { policy_ = std::move(policy); }

  const RateTable& rates() const { return rates_; }
  CandidateList& candidates() { return candidates_; }
  const CandidateList& candidates() const { return candidates_; }

  // Data that became overdue before it was granted.
  void CountDiscarded(int64_t bytes) { recent_discarded_bytes_ += static_cast<double>(bytes); }

  // Fills in the grants for `decision.time`, which is `slot` on the cell's clock, and adds their
  // energy to `tally`. Update the candidates to that slot first.
  void Plan(AbsoluteSlot slot, float harq_round_trip_slots, NrDecision& decision,
            FrameResult& tally);

  // For each grant of the last plan: its expected power at the receiver over the noise, linear.
  std::span<const float> received_snrs() const { return received_snrs_; }

  // The last slot with more than one candidate.
  AbsoluteSlot last_contended_slot() const { return last_contended_slot_; }

 private:
  void GrantGroup(std::span<const NrAssignment> group, std::span<const NrCandidate> candidates,
                  AbsoluteSlot slot, NrDecision& decision, FrameResult& tally);
  HarqProcess& StartTransmission(Uplink& uplink, const NrCandidate& candidate, AbsoluteSlot slot,
                                 int tbs_bits);
  void UpdateLoadState(const NrDecision& decision, size_t candidates);

  Devices& devices_;
  NrDeviceTable& table_;
  LinkModel& link_;

  CellConfig config_;
  RateTable rates_;
  std::unique_ptr<NrPolicy> policy_;
  CandidateList candidates_;

  double recent_discarded_bytes_ = 0;
  double recent_granted_bytes_ = 0;
  bool is_overloaded_ = false;
  bool needs_exploration_ = false;
  AbsoluteSlot last_contended_slot_{};

  std::vector<NrAssignment> assignments_;
  std::vector<UplinkIndex> assigned_uplinks_;  // One for each assignment.
  std::vector<float> received_snrs_;
};

}  // namespace noma
