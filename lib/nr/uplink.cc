#include "lib/nr/uplink.h"

#include <algorithm>
#include <bit>

#include "lib/base/check.h"
#include "lib/nr/transport_block.h"

namespace noma {
namespace {

// The device has yet to fill this block.
bool IsUnfilled(const HarqProcess& process, int64_t now) {
  return process.transmission == 0 && process.slot > now;
}

}  // namespace

float MissingBits(const HarqProcess& process, const LinkModel& link) {
  constexpr float kLeastShare = 0.15F;
  const auto bits = static_cast<float>(process.tbs_bits + CrcBits(process.tbs_bits));
  return std::max(bits - link.combining_gain() * process.information_bits, kLeastShare * bits);
}

bool HasRate(const HarqProcess& process, const NrConfig& nr, const RateTable& rates) {
  const GroupShape shape = process.shape;
  return shape.prbs <= nr.prbs && (nr.half_slots || !shape.is_half_slot) &&
         process.mcs >= rates.min_mcs() && process.mcs <= rates.max_mcs() &&
         rates.At(shape, process.mcs).tbs_bits == process.tbs_bits;
}

void Uplink::Clear() {
  queue = ByteQueue();  // Gives its memory back.
  processes_.clear();
}

void Uplink::AddPacket(int64_t now, int64_t bytes) {
  queue.Add(now, bytes);
  for (HarqProcess& process : processes_) {
    if (!IsUnfilled(process, now)) continue;
    process.data_bytes +=
        queue.Fill(process.id, process.slot, process.tbs_bits / 8 - process.data_bytes);
  }
}

bool Uplink::SetBufferLevel(int64_t now, int64_t level_bytes) {
  int64_t expected_bytes = queue.UngrantedBytes();
  for (const HarqProcess& process : processes_) {
    if (IsUnfilled(process, now)) expected_bytes += process.data_bytes;
  }
  if (level_bytes <= expected_bytes) {
    queue.Withdraw(expected_bytes - level_bytes);
    return false;
  }
  AddPacket(now, level_bytes - expected_bytes);
  return true;
}

HarqProcess* Uplink::FindSentIn(int64_t slot) {
  for (HarqProcess& process : processes_) {
    if (process.slot == slot && !process.has_failed) return &process;
  }
  return nullptr;
}

HarqProcess* Uplink::FindFailed() {
  for (HarqProcess& process : processes_) {
    if (process.has_failed) return &process;
  }
  return nullptr;
}

bool Uplink::is_awaiting_feedback() const {
  return !std::ranges::all_of(processes_, &HarqProcess::has_failed);
}

HarqProcess& Uplink::StartBlock(int64_t slot, int tbs_bits) {
  NOMA_DCHECK(has_free_process());
  uint32_t busy_ids = 0;
  for (const HarqProcess& process : processes_) busy_ids |= 1U << process.id;
  const int id = std::countr_one(busy_ids);
  return processes_.emplace_back(HarqProcess{.id = id,
                                             .slot = slot,
                                             .tbs_bits = tbs_bits,
                                             .data_bytes = queue.Fill(id, slot, tbs_bits / 8)});
}

int64_t Uplink::Decode(const HarqProcess& process) {
  const int64_t bytes = queue.Decode(process.id, process.slot);
  Free(process);
  return bytes;
}

void Uplink::Drop(const HarqProcess& process) {
  queue.Drop(process.id);
  Free(process);
}

void Uplink::Free(const HarqProcess& process) {
  processes_.erase(processes_.begin() + (&process - processes_.data()));
}

int Uplink::DropStale(int64_t timed_out_before, int64_t next_slot) {
  int timeouts = 0;
  for (size_t i = processes_.size(); i-- > 0;) {
    if (processes_[i].has_failed || processes_[i].slot >= timed_out_before) continue;
    Drop(processes_[i]);
    ++timeouts;
  }
  // Second, since a timeout can lose the packet that made a failed block worth repeating.
  DropFailedIf(
      [&](const HarqProcess& process) { return queue.DeadlineOf(process.id) <= next_slot; });
  return timeouts;
}

}  // namespace noma
