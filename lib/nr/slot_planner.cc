#include "lib/nr/slot_planner.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "lib/base/check.h"
#include "lib/nr/policies.h"

namespace noma {
namespace {

// The ports alternate between the two CDM groups, so that the members of a pair are on different
// subcarriers and stay orthogonal under delay spread (TS 38.211, table 6.4.1.1.3-1).
constexpr std::array<int, kMaxNrGroup> kPortByDecodeOrder = {0, 2, 1, 3, 4, 6, 5, 7};

// Hysteresis: overload starts when the discarded share of the data exceeds the first value, and
// ends when it falls to the second.
constexpr double kOverloadStartShare = 0.08;
constexpr double kOverloadEndShare = 0.01;
constexpr double kLoadKeptPerSlot = 0.99;

}  // namespace

SlotPlanner::SlotPlanner(const CellConfig& config, Devices& devices, NrDeviceTable& table,
                         LinkModel& link)
    : devices_(devices),
      table_(table),
      link_(link),
      rates_(*config.nr),
      candidates_(config, devices, table) {
  Configure(config);
}

void SlotPlanner::Configure(const CellConfig& config) {
  config_ = config;
  rates_ = RateTable(*config.nr);
  policy_ = (*FindNrPolicy(config.policy))->make(config);
  candidates_.Configure(config, rates_);

  // Some failed blocks cannot be repeated under the new settings.
  table_.ForEachUplink([&](UplinkIndex index) {
    table_.uplink(index).DropFailedIf(
        [&](const HarqProcess& process) { return !CanRepeat(process, *config.nr, rates_); });
    table_.events().MarkQueueChanged(index);
  });
}

void SlotPlanner::Plan(AbsoluteSlot slot, float harq_round_trip_slots, NrDecision& decision,
                       FrameResult& tally) {
  NOMA_DCHECK(decision.grants.empty());
  link_.StartSlot(needs_exploration_);
  const int round_trip_slots = std::max(static_cast<int>(std::lround(harq_round_trip_slots)), 1);
  const std::span<const NrCandidate> candidates =
      candidates_.Current(link_.snr_offset_db(), round_trip_slots);

  if (candidates.size() > 1) last_contended_slot_ = slot;
  assignments_.clear();
  received_snrs_.clear();
  if (!candidates.empty()) {
    policy_->Schedule(
        {.candidates = candidates,
         .rates = rates_,
         .link = link_.forecast(),
         .has_harq = config_.nr->max_transmissions > 1 &&
                     config_.grant_lead_slots + round_trip_slots < config_.nr->delay_budget_slots,
         .is_overloaded = is_overloaded_},
        assignments_);
  }
  assigned_uplinks_.clear();
  for (const NrAssignment& assignment : assignments_) {
    assigned_uplinks_.push_back(candidates_.UplinkOf(assignment.candidate));
  }
  ForEachGroup(assignments_, [&](std::span<const NrAssignment> group) {
    GrantGroup(group, candidates, slot, decision, tally);
  });
  UpdateLoadState(decision, candidates.size());
}

void SlotPlanner::GrantGroup(std::span<const NrAssignment> group,
                             std::span<const NrCandidate> candidates, AbsoluteSlot slot,
                             NrDecision& decision, FrameResult& tally) {
  NOMA_DCHECK(std::ssize(group) <= config_.max_group);
  const NrResource& resource = group.front().resource;
  const GroupShape shape = ShapeOf(resource);
  std::array<Reception, kMaxNrGroup> receptions;
  for (size_t order = 0; order < group.size(); ++order) {
    const NrCandidate& candidate = candidates[group[order].candidate];
    receptions[order].signal = candidate.snr / static_cast<float>(shape.prbs) *
                               FastDbToLinear(group[order].power_dbm - candidate.power_dbm);
  }
  CompleteReceptions(shape, {receptions.data(), group.size()});

  const LinkForecast& link = link_.forecast();
  const double seconds = config_.slot_seconds * shape.symbols() / kSymbolsPerSlot;
  for (int order = 0; order < std::ssize(group); ++order) {
    const NrAssignment& member = group[order];
    const NrCandidate& candidate = candidates[member.candidate];
    const Reception& reception = receptions[order];
    const Rate rate = RateFor(candidate, rates_, shape, member.mcs);
    const size_t position = decision.grants.size();
    table_.PrefetchAhead(assigned_uplinks_, position);
    const UplinkIndex index = assigned_uplinks_[position];
    Uplink& uplink = table_.uplink(index);
    table_.events().MarkCandidateChanged(index);
    // Set the feedback timer now: if the next report comes after the timeout, CandidateList::Update
    // would set it too late.
    table_.events().SetEarlierTimer(index, slot + config_.nr->feedback_timeout_slots);

    HarqProcess& process = StartTransmission(uplink, candidate, slot, rate.tbs_bits);
    process.shape = shape;
    process.mcs = member.mcs;
    process.reception = reception;
    process.snr_offset_db = static_cast<float>(link_.snr_offset_db());
    process.success_probability = link.SuccessProbability(reception, rate);
    process.decode_order = order;
    process.were_earlier_decoded = order == 0;
    process.is_probe = candidate.is_failing;
    process.next_member =
        order + 1 < std::ssize(group) ? assigned_uplinks_[position + 1] : kNoUplink;
    devices_.ChargeGrant(uplink.row, member.power_dbm, seconds,
                         /*is_new_data=*/process.transmission == 0, tally);
    uplink.grants.power_dbm = member.power_dbm;
    uplink.grants.mcs = static_cast<int8_t>(member.mcs);
    received_snrs_.push_back(reception.signal);

    decision.grants.push_back(
        {.resource = resource,
         .decode_order = order,
         .device = candidate.device,
         .mcs = member.mcs,
         .tbs_bits = rate.tbs_bits,
         .power_dbm = member.power_dbm,
         .dmrs_port = kPortByDecodeOrder[order],
         .harq_id = process.id,
         .transmission = process.transmission,
         .sinr_db = FastLinearToDb(reception.signal / reception.Interference(link.residual))});
  }
}

HarqProcess& SlotPlanner::StartTransmission(Uplink& uplink, const NrCandidate& candidate,
                                            AbsoluteSlot slot, int tbs_bits) {
  NrDeviceRecord& device = table_[uplink.row];
  device.recent_bits = candidate.recent_bits();
  device.last_grant_slot = slot;
  if (candidate.is_retransmission()) {
    HarqProcess& failed = *uplink.FindFailed();
    NOMA_DCHECK(failed.tbs_bits == tbs_bits);
    failed.has_failed = false;
    failed.slot = slot;
    ++failed.transmission;
    return failed;
  }
  HarqProcess& process = uplink.StartBlock(slot, tbs_bits);
  device.recent_bits += static_cast<float>(8 * process.data_bytes);
  recent_granted_bytes_ += process.data_bytes;
  return process;
}

void SlotPlanner::UpdateLoadState(const NrDecision& decision, size_t candidates) {
  const double share =
      recent_discarded_bytes_ / (recent_discarded_bytes_ + recent_granted_bytes_ + 1);
  is_overloaded_ = share > (is_overloaded_ ? kOverloadEndShare : kOverloadStartShare);
  // The lower bound avoids subnormal numbers, on which arithmetic is slow.
  recent_discarded_bytes_ = std::max(kLoadKeptPerSlot * recent_discarded_bytes_, 1e-9);
  recent_granted_bytes_ = std::max(kLoadKeptPerSlot * recent_granted_bytes_, 1e-9);

  const auto partners = std::ranges::count_if(
      decision.grants, [](const NrGrant& grant) { return grant.decode_order > 0; });
  needs_exploration_ =
      candidates > decision.grants.size() && 10 * partners < std::ssize(decision.grants);
}

}  // namespace noma
