#include "lib/nr/uplink.h"

#include <algorithm>
#include <bit>

#include "lib/base/check.h"
#include "lib/nr/transport_block.h"

namespace noma {
namespace {

// The device has yet to fill this block.
bool IsUnfilled(const HarqProcess& process, AbsoluteSlot now) {
  return process.transmission == 0 && process.slot > now;
}

}  // namespace

bool HasRate(const HarqProcess& process, const NrConfig& nr, const RateTable& rates) {
  const GroupShape shape = process.shape;
  return shape.prbs <= nr.prbs && (nr.half_slots || !shape.is_half_slot) &&
         process.mcs >= rates.min_mcs() && process.mcs <= rates.max_mcs() &&
         rates.At(shape, process.mcs).tbs_bits == process.tbs_bits;
}

void Uplink::Clear() {
  has_buffer_levels = false;
  grants = {};
  queue.Clear();
  processes_.clear();
}

void Uplink::AddPacket(AbsoluteSlot now, int64_t bytes) {
  queue.Add(now, bytes);
  for (HarqProcess& process : processes_) {
    if (!IsUnfilled(process, now)) continue;
    process.data_bytes +=
        queue.Fill(process.id, process.slot, process.tbs_bits / 8 - process.data_bytes);
  }
}

int64_t Uplink::SetBufferLevel(AbsoluteSlot now, int64_t level_bytes) {
  has_buffer_levels = true;
  int64_t expected_bytes = queue.UngrantedBytes();
  for (const HarqProcess& process : processes_) {
    if (IsUnfilled(process, now)) expected_bytes += process.data_bytes;
  }
  const int64_t growth_bytes = level_bytes - expected_bytes;
  if (growth_bytes > 0) {
    AddPacket(now, growth_bytes);
  } else {
    queue.Withdraw(-growth_bytes);
  }
  return growth_bytes;
}

bool Uplink::is_awaiting_feedback() const {
  return !std::ranges::all_of(processes_, &HarqProcess::has_failed);
}

HarqProcess& Uplink::StartBlock(AbsoluteSlot slot, int tbs_bits) {
  NOMA_DCHECK(has_free_process());
  uint32_t busy_ids = 0;
  for (const HarqProcess& process : processes_) busy_ids |= 1U << process.id;
  const int id = std::countr_one(busy_ids);
  return processes_.emplace_back(
      HarqProcess{.slot = slot,
                  .tbs_bits = tbs_bits,
                  .data_bytes = queue.Fill(id, slot, tbs_bits / 8),
                  .missing_bits = static_cast<float>(tbs_bits + CrcBits(tbs_bits)),
                  .id = static_cast<uint8_t>(id)});
}

int64_t Uplink::Decode(const HarqProcess& process) {
  const int64_t bytes = queue.Decode(process.id, process.slot);
  Free(process);
  return bytes;
}

void Uplink::Drop(const HarqProcess& process, LossReason reason) {
  queue.Drop(process.id, reason);
  Free(process);
}

void Uplink::Free(const HarqProcess& process) {
  NOMA_DCHECK(&process >= processes_.data() && &process < processes_.data() + processes_.size());
  for (size_t i = &process - processes_.data() + 1; i < processes_.size(); ++i) {
    processes_[i - 1] = processes_[i];
  }
  processes_.pop_back();
}

int Uplink::DropStale(AbsoluteSlot timed_out_before, AbsoluteSlot next_slot) {
  int timeouts = 0;
  for (size_t i = processes_.size(); i-- > 0;) {
    if (processes_[i].has_failed || processes_[i].slot >= timed_out_before) continue;
    Drop(processes_[i], LossReason::kNoFeedback);
    ++timeouts;
  }
  // Second, since a timeout can lose the packet that made a failed block worth repeating.
  DropFailedIf(
      [&](const HarqProcess& process) { return queue.DeadlineOf(process.id) <= next_slot; });
  return timeouts;
}

AbsoluteSlot Uplink::NextExpiry(int feedback_timeout_slots, int grant_lead_slots) const {
  AbsoluteSlot expiry = queue.FirstOpenDeadline();
  for (const HarqProcess& process : processes_) {
    expiry = std::min(expiry, process.has_failed ? queue.DeadlineOf(process.id) - grant_lead_slots
                                                 : process.slot + feedback_timeout_slots);
  }
  return expiry;
}

}  // namespace noma
