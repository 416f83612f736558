#include "lib/nr/candidate_list.h"

#include <algorithm>
#include <utility>

#include "lib/base/check.h"

namespace noma {
namespace {

// With HARQ combining, a device can be decoded this far below the threshold of the lowest MCS.
constexpr float kHarqGainDb = 3;

// 90 dB, which keeps sums and squares of powers within a float.
constexpr float kMaxPlannedSnr = 1e9F;

int IdleSlots(AbsoluteSlot last_grant_slot, AbsoluteSlot slot) {
  return static_cast<int>(std::min<int64_t>(slot - last_grant_slot, kLongAgoSlots));
}

int CappedBits(int64_t bytes) { return static_cast<int>(8 * std::min<int64_t>(bytes, 1 << 26)); }

}  // namespace

void CandidateList::Configure(const CellConfig& config, const RateTable& rates) {
  config_ = config;
  pattern_ = TddPattern(config);
  phase_ = 0;
  least_snr_db_ = FastLinearToDb(rates.At({}, rates.min_mcs()).threshold) - kHarqGainDb;
}

void CandidateList::Update(AbsoluteSlot slot, SlotTime time) {
  // Clamped, since every deadline has passed after a longer gap, and the slot goes backwards when
  // an update shortens the grant lead.
  const auto elapsed = static_cast<int>(std::clamp<int64_t>(slot - slot_, 0, kLongAgoSlots));
  uplink_clock_ += pattern_.CountUplink(phase_, elapsed);
  slot_ = slot;
  next_frame_slot_ = slot + config_.slots_per_frame - time.slot;
  phase_ = pattern_.PhaseOf(time);

  powers_used_.clear();
  table_.events().TakeCandidateChanges(changed_);
  const int lead = config_.grant_lead_slots;
  table_.VisitUplinks(changed_, [&](UplinkIndex index) {
    Uplink& uplink = table_.uplink(index);
    if (uplink.is_idle()) {
      Unlist(uplink);
      table_.ReleaseUplink(index);
      return;
    }
    const AbsoluteSlot next_listing = UpdateEntry(index) - lead;
    table_.events().SetTimer(
        index, std::min(next_listing, uplink.NextExpiry(config_.nr->feedback_timeout_slots, lead)));
  });
}

AbsoluteSlot CandidateList::UpdateEntry(UplinkIndex index) {
  Uplink& uplink = table_.uplink(index);
  const HarqProcess* const failed = uplink.FindFailed();
  const ByteQueue::Backlog backlog = uplink.queue.BacklogAt(slot_);
  if (failed == nullptr && (backlog.bytes == 0 || !uplink.has_free_process())) {
    Unlist(uplink);
    return kNever;
  }

  const NrDeviceRecord& device = table_[uplink.row];
  AbsoluteSlot valid_until = backlog.bytes > 0 ? backlog.head_deadline : kNever;
  const AbsoluteSlot end_of_back_off = device.backed_off_until + config_.grant_lead_slots;
  if (slot_ < end_of_back_off) valid_until = std::min(valid_until, end_of_back_off);
  if (devices_.HasAgentOrBattery(uplink.row)) valid_until = std::min(valid_until, next_frame_slot_);

  // A failing device may have only one transmission in flight, called a probe.
  const bool is_probing = device.is_failing() && uplink.is_awaiting_feedback();
  uplink.is_schedulable = false;
  if (device.state.snr_db && slot_ >= end_of_back_off && !is_probing) {
    const float power_dbm = devices_.PowerForGrant(uplink.row, device.state.settings.power_dbm,
                                                   /*is_new_data=*/failed == nullptr);
    powers_used_.push_back({uplink.device, power_dbm});
    // Ignore the learned offsets here. A device excluded by a wrong offset would get no feedback to
    // correct it.
    const auto snr_db =
        static_cast<float>(*device.state.snr_db + power_dbm - config_.reference_power_dbm);
    uplink.is_schedulable = snr_db >= least_snr_db_;
    if (uplink.is_schedulable) List(index, power_dbm, snr_db, failed, backlog);
  }
  if (!uplink.is_schedulable) Unlist(uplink);
  return valid_until;
}

void CandidateList::List(UplinkIndex index, float power_dbm, float snr_db,
                         const HarqProcess* failed, const ByteQueue::Backlog& backlog) {
  Uplink& uplink = table_.uplink(index);
  if (uplink.candidate == Uplink::kNoCandidate) {
    uplink.candidate = candidates_.size();
    candidates_.emplace_back();
    sources_.emplace_back();
  }
  const NrDeviceRecord& device = table_[uplink.row];
  NrCandidate& candidate = candidates_[uplink.candidate];
  candidate = {.device = uplink.device,
               .power_dbm = power_dbm,
               .weight = device.state.settings.weight.value_or(1),
               .recent_bits_at_grant = device.recent_bits,
               .is_failing = device.is_failing()};
  Source& source = sources_[uplink.candidate];
  const int transmissions = failed == nullptr ? 1 : failed->transmission + 2;
  source = {.last_grant_slot = device.last_grant_slot,
            .uplink = index,
            .snr = FastDbToLinear(snr_db + device.state.snr_offset_db),
            .has_transmission_left = transmissions < config_.nr->max_transmissions};
  if (failed != nullptr) {
    candidate.bits = candidate.head_bits = failed->tbs_bits;
    candidate.missing_bits = failed->missing_bits;
    candidate.failed_shape = failed->shape;
    source.head_deadline = source.tail_deadline =
        OnUplinkClock(uplink.queue.DeadlineOf(failed->id));
  } else {
    candidate.bits = CappedBits(backlog.bytes);
    candidate.head_bits = CappedBits(backlog.head_bytes);
    candidate.head_granted_bits = CappedBits(backlog.head_granted_bytes);
    source.head_deadline = OnUplinkClock(backlog.head_deadline);
    source.tail_deadline = OnUplinkClock(backlog.tail_deadline);
  }
}

void CandidateList::Unlist(Uplink& uplink) {
  if (uplink.candidate == Uplink::kNoCandidate) return;
  const uint32_t place = uplink.candidate;
  table_.uplink(sources_.back().uplink).candidate = place;
  uplink.candidate = Uplink::kNoCandidate;
  candidates_[place] = candidates_.back();
  sources_[place] = sources_.back();
  candidates_.pop_back();
  sources_.pop_back();
}

uint32_t CandidateList::OnUplinkClock(AbsoluteSlot deadline) const {
  NOMA_DCHECK(deadline > slot_);
  return uplink_clock_ + pattern_.CountUplink(phase_, static_cast<int>(deadline - slot_));
}

std::span<const NrCandidate> CandidateList::Current(double cell_snr_offset_db,
                                                    int harq_round_trip_slots) {
  const auto gain = static_cast<float>(DbToLinear(cell_snr_offset_db));
  const int slots_to_repeat = pattern_.CountUplink(phase_, harq_round_trip_slots);
  const AbsoluteSlot slot = slot_;
  const uint32_t clock = uplink_clock_;
  const Source* source = sources_.data();
  for (NrCandidate& candidate : candidates_) {
    candidate.snr = std::min(source->snr * gain, kMaxPlannedSnr);
    candidate.slots_left = static_cast<int>(source->head_deadline - clock);
    candidate.tail_slots_left = static_cast<int>(source->tail_deadline - clock);
    candidate.idle_slots = IdleSlots(source->last_grant_slot, slot);
    candidate.can_repeat = source->has_transmission_left && slots_to_repeat < candidate.slots_left;
    NOMA_DCHECK(candidate.slots_left > 0);
    ++source;
  }
  return candidates_;
}

}  // namespace noma
