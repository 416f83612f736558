#include "lib/nr/slot_planner.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "lib/base/check.h"
#include "lib/nr/harq_feedback.h"
#include "lib/nr/policies.h"

namespace noma {
namespace {

// The ports alternate between the two CDM groups, so that the members of a pair are on different
// subcarriers and stay orthogonal under delay spread (TS 38.211, table 6.4.1.1.3-1).
constexpr std::array<int, kMaxNrGroup> kPortByDecodeOrder = {0, 2, 1, 3, 4, 6, 5, 7};

// A device this far under the lowest threshold can still get through by retransmissions.
constexpr float kHarqReachDb = 3;

// Keeps sums and squares of powers within a float.
constexpr float kMaxPlannedSnrDb = 90;

constexpr float kRecentBitsHalfLifeSlots = 700;

// The cell is overloaded from one share of discarded data, until it is back under the other.
constexpr double kOverloadStartShare = 0.08;
constexpr double kOverloadEndShare = 0.01;
constexpr double kLoadKeptPerSlot = 0.99;

float RecentBitsAt(const NrDeviceRecord& device, int64_t slot) {
  const auto idle_slots = static_cast<double>(slot - device.last_grant_slot);
  return static_cast<float>(device.recent_bits * Exp2(-idle_slots / kRecentBitsHalfLifeSlots));
}

int CappedBits(int64_t bytes) { return static_cast<int>(8 * std::min<int64_t>(bytes, 1 << 26)); }

}  // namespace

SlotPlanner::SlotPlanner(const CellConfig& config, Devices& devices, NrDeviceTable& table,
                         LinkModel& link)
    : devices_(devices), table_(table), link_(link), pattern_(config), rates_(*config.nr) {
  Configure(config);
}

void SlotPlanner::Configure(const CellConfig& config) {
  config_ = config;
  pattern_ = TddPattern(config);
  rates_ = RateTable(*config.nr);
  policy_ = (*FindNrPolicy(config.policy))->make(config);
  least_snr_db_ =
      static_cast<float>(LinearToDb(rates_.At({}, rates_.min_mcs()).threshold)) - kHarqReachDb;

  // Some failed blocks cannot be repeated under the new settings.
  for (Uplink& uplink : table_.uplinks()) {
    uplink.DropFailedIf(
        [&](const HarqProcess& process) { return !CanRepeat(process, *config.nr, rates_); });
  }
}

void SlotPlanner::Plan(int64_t slot, float harq_round_trip_slots, NrDecision& decision,
                       FrameResult& tally) {
  link_.StartSlot(wants_groups_);
  harq_round_trip_slots_ = std::max(static_cast<int>(std::lround(harq_round_trip_slots)), 1);
  candidates_.clear();
  candidate_rows_.clear();
  powers_used_.clear();
  const int phase = pattern_.PhaseOf(decision.time);
  for (Uplink& uplink : table_.uplinks()) ListCandidate(uplink, slot, phase);

  assignments_.clear();
  if (!candidates_.empty()) {
    policy_->Schedule({.candidates = candidates_,
                       .rates = rates_,
                       .link = link_,
                       .has_harq = config_.nr->max_transmissions > 1 &&
                                   config_.grant_lead_slots + harq_round_trip_slots_ <
                                       config_.nr->delay_budget_slots,
                       .is_overloaded = is_overloaded_},
                      assignments_);
  }
  ForEachGroup(assignments_, [&](std::span<const NrAssignment> group) {
    GrantGroup(group, slot, decision, tally);
  });
  UpdateLoadState(decision);
}

void SlotPlanner::ListCandidate(Uplink& uplink, int64_t slot, int phase) {
  const NrDeviceRecord& device = table_[uplink.row];
  const HarqProcess* const failed = uplink.FindFailed();
  const ByteQueue::Backlog backlog = uplink.queue.BacklogAt(slot);
  if (failed == nullptr && (backlog.bytes == 0 || !uplink.has_free_process())) return;
  uplink.is_competing = false;
  if (!device.state.snr_db || slot - config_.grant_lead_slots < device.backed_off_until) return;
  const bool is_failing = device.failures_in_a_row >= kFailuresOfFailingDevice;
  if (is_failing && uplink.is_awaiting_feedback()) return;  // One probe at a time.

  const DeviceId id = devices_.roster().ids()[uplink.row];
  const float power_dbm = devices_.PowerForGrant(uplink.row, device.state.settings.power_dbm,
                                                 /*is_new_data=*/failed == nullptr);
  powers_used_.push_back({id, power_dbm});
  // Learned offsets do not count here: a device that they barred could never correct them.
  const double snr_db = *device.state.snr_db + power_dbm - config_.reference_power_dbm;
  if (snr_db < least_snr_db_) return;
  uplink.is_competing = true;
  const double expected_snr_db = snr_db + link_.snr_offset_db() + device.state.snr_offset_db;

  NrCandidate& candidate = candidates_.emplace_back(NrCandidate{
      .device = id,
      .power_dbm = power_dbm,
      .snr = static_cast<float>(DbToLinear(std::min<double>(expected_snr_db, kMaxPlannedSnrDb))),
      .weight = device.state.settings.weight.value_or(1),
      .recent_bits = RecentBitsAt(device, slot),
      .idle_slots =
          static_cast<int>(std::min<int64_t>(slot - device.last_grant_slot, kLongAgoSlots)),
      .is_failing = is_failing});
  candidate_rows_.push_back(uplink.row);
  int64_t deadline = backlog.head_deadline;
  if (failed != nullptr) {
    candidate.bits = candidate.head_bits = failed->tbs_bits;
    candidate.retransmission = {failed->shape, MissingBits(*failed, link_)};
    deadline = uplink.queue.DeadlineOf(failed->id);
  } else {
    candidate.bits = CappedBits(backlog.bytes);
    candidate.head_bits = CappedBits(backlog.head_bytes);
    candidate.head_granted_bits = CappedBits(backlog.head_granted_bytes);
  }
  NOMA_DCHECK(deadline > slot);
  candidate.slots_left = pattern_.CountUplink(phase, static_cast<int>(deadline - slot));
  candidate.tail_slots_left =
      failed != nullptr
          ? candidate.slots_left
          : pattern_.CountUplink(phase, static_cast<int>(backlog.tail_deadline - slot));
  const int transmissions = failed == nullptr ? 1 : failed->transmission + 2;
  candidate.can_repeat = transmissions < config_.nr->max_transmissions &&
                         pattern_.CountUplink(phase, harq_round_trip_slots_) < candidate.slots_left;
}

void SlotPlanner::GrantGroup(std::span<const NrAssignment> group, int64_t slot,
                             NrDecision& decision, FrameResult& tally) {
  NOMA_DCHECK(std::ssize(group) <= config_.max_group);
  const NrResource& resource = group.front().resource;
  const GroupShape shape{resource.prb_count, resource.symbol_count < kSymbolsPerSlot};
  std::array<Reception, kMaxNrGroup> receptions;
  for (size_t order = 0; order < group.size(); ++order) {
    const NrCandidate& candidate = candidates_[group[order].candidate];
    receptions[order].signal = static_cast<float>(
        candidate.snr * DbToLinear(group[order].power_dbm - candidate.power_dbm) / shape.prbs);
  }
  CompleteReceptions(shape, {receptions.data(), group.size()});

  const double seconds = config_.slot_seconds * shape.symbols() / kSymbolsPerSlot;
  for (int order = 0; order < std::ssize(group); ++order) {
    const NrAssignment& member = group[order];
    const uint32_t row = candidate_rows_[member.candidate];
    HarqProcess& process = StartTransmission(row, slot, rates_.At(shape, member.mcs).tbs_bits);
    process.shape = shape;
    process.mcs = member.mcs;
    process.reception = receptions[order];
    process.snr_offset_db = static_cast<float>(link_.snr_offset_db());
    process.success_probability = link_.SuccessProbability(
        process.reception, rates_.ForMissingBits(shape, member.mcs, MissingBits(process, link_)));
    process.decode_order = order;
    process.were_earlier_decoded = order == 0;
    process.is_probe = candidates_[member.candidate].is_failing;
    process.next_member.reset();
    if (order + 1 < std::ssize(group)) {
      process.next_member = candidates_[group[order + 1].candidate].device;
    }
    devices_.ChargeGrant(row, member.power_dbm, seconds, /*is_new_data=*/process.transmission == 0,
                         tally);

    const float sinr = process.reception.signal / process.reception.Interference(link_.residual());
    decision.grants.push_back({.resource = resource,
                               .decode_order = order,
                               .device = candidates_[member.candidate].device,
                               .mcs = member.mcs,
                               .tbs_bits = process.tbs_bits,
                               .power_dbm = member.power_dbm,
                               .dmrs_port = kPortByDecodeOrder[order],
                               .harq_id = process.id,
                               .transmission = process.transmission,
                               .sinr_db = static_cast<float>(LinearToDb(sinr))});
  }
}

HarqProcess& SlotPlanner::StartTransmission(uint32_t row, int64_t slot, int tbs_bits) {
  NrDeviceRecord& device = table_[row];
  device.recent_bits = RecentBitsAt(device, slot);
  device.last_grant_slot = slot;
  Uplink& uplink = *table_.FindUplink(row);
  if (HarqProcess* const failed = uplink.FindFailed()) {
    NOMA_DCHECK(failed->tbs_bits == tbs_bits);
    failed->has_failed = false;
    failed->slot = slot;
    ++failed->transmission;
    return *failed;
  }
  HarqProcess& process = uplink.StartBlock(slot, tbs_bits);
  device.recent_bits += static_cast<float>(8 * process.data_bytes);
  recent_granted_bytes_ += process.data_bytes;
  return process;
}

void SlotPlanner::UpdateLoadState(const NrDecision& decision) {
  const double share =
      recent_discarded_bytes_ / (recent_discarded_bytes_ + recent_granted_bytes_ + 1);
  is_overloaded_ = share > (is_overloaded_ ? kOverloadEndShare : kOverloadStartShare);
  // Never down to subnormal numbers, on which arithmetic is slow.
  recent_discarded_bytes_ = std::max(kLoadKeptPerSlot * recent_discarded_bytes_, 1e-9);
  recent_granted_bytes_ = std::max(kLoadKeptPerSlot * recent_granted_bytes_, 1e-9);

  const auto stacked = std::ranges::count_if(
      decision.grants, [](const NrGrant& grant) { return grant.decode_order > 0; });
  wants_groups_ =
      candidates_.size() > decision.grants.size() && 10 * stacked < std::ssize(decision.grants);
}

}  // namespace noma
