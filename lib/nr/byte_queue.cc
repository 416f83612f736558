#include "lib/nr/byte_queue.h"

#include <algorithm>

#include "lib/base/check.h"

namespace noma {

void ByteQueue::Add(AbsoluteSlot now, int64_t bytes) {
  NOMA_DCHECK(bytes > 0);
  NOMA_DCHECK(packets_.empty() || packets_.back().arrival <= now);
  if (packets_.size() < kMaxQueuedPackets) {
    packets_.push_back({.arrival = now, .serial = next_serial_++});
  } else {
    AddSaturating(packets_.back().count, 1);
  }
  packets_.back().ungranted_bytes += bytes;
  AddSaturating(packets_.back().bytes, bytes);
}

int64_t ByteQueue::UngrantedBytes() const {
  int64_t bytes = 0;
  for (const QueuedPacket& packet : packets_) bytes += packet.ungranted_bytes;
  return bytes;
}

ByteQueue::Backlog ByteQueue::BacklogAt(AbsoluteSlot slot) const {
  Backlog backlog;
  for (const QueuedPacket& packet : packets_) {
    if (packet.ungranted_bytes == 0 || DeadlineOf(packet) <= slot) continue;
    if (backlog.bytes == 0) {
      backlog = {0, packet.ungranted_bytes, packet.granted_bytes, DeadlineOf(packet)};
    }
    backlog.bytes += packet.ungranted_bytes;
    backlog.tail_deadline = DeadlineOf(packet);
  }
  return backlog;
}

void ByteQueue::Withdraw(int64_t bytes) {
  NOMA_DCHECK(bytes >= 0);
  for (auto packet = packets_.rbegin(); packet != packets_.rend() && bytes > 0; ++packet) {
    const int64_t taken = std::min(bytes, packet->ungranted_bytes);
    packet->ungranted_bytes -= taken;
    bytes -= taken;
    // A quantised buffer level overstates a packet's size, so a partly granted packet is only
    // shortened, and not counted as lost.
    if (packet->ungranted_bytes == 0 && packet->granted_bytes == 0) {
      packet->Lose(LossReason::kCrowdedOut);
    }
  }
}

int ByteQueue::Fill(int harq_id, AbsoluteSlot slot, int bytes) {
  NOMA_DCHECK(bytes >= 0);
  int room = bytes;
  for (auto packet = packets_.begin(); packet != packets_.end() && room > 0; ++packet) {
    if (packet->ungranted_bytes == 0 || DeadlineOf(*packet) <= slot) continue;
    const auto taken = static_cast<int>(std::min<int64_t>(room, packet->ungranted_bytes));
    packet->ungranted_bytes -= taken;
    AddSaturating(packet->granted_bytes, taken);
    packet->harq_bytes += taken;
    segments_.push_back({packet->serial, taken, harq_id});
    room -= taken;
  }
  return bytes - room;
}

size_t ByteQueue::IndexOf(const Segment& segment) const {
  size_t index = 0;  // Blocks hold the oldest packets, so the search is short.
  while (packets_[index].serial != segment.serial) ++index;
  return index;
}

AbsoluteSlot ByteQueue::DeadlineOf(int harq_id) const {
  AbsoluteSlot deadline = kDistantPast;
  for (const Segment& segment : segments_) {
    if (segment.harq_id != harq_id) continue;
    const QueuedPacket& packet = packets_[IndexOf(segment)];
    if (!packet.is_lost()) deadline = std::max(deadline, DeadlineOf(packet));
  }
  return deadline;
}

template <typename Visit>
void ByteQueue::EndBlock(int harq_id, Visit visit) {
  size_t kept = 0;
  for (const Segment& segment : segments_) {
    if (segment.harq_id != harq_id) {
      segments_[kept++] = segment;
      continue;
    }
    QueuedPacket& packet = packets_[IndexOf(segment)];
    packet.harq_bytes -= segment.bytes;
    visit(packet, segment.bytes);
  }
  Truncate(segments_, kept);
}

int64_t ByteQueue::Decode(int harq_id, AbsoluteSlot slot) {
  int64_t decoded_bytes = 0;
  EndBlock(harq_id, [&](QueuedPacket& packet, int bytes) {
    // Only a retransmission can be late, so the cause is the earlier failures.
    if (slot >= DeadlineOf(packet)) packet.Lose(LossReason::kDecodeFailures);
    packet.delay_slots = std::max(packet.delay_slots, static_cast<int>(slot - packet.arrival));
    decoded_bytes += bytes;
  });
  return decoded_bytes;
}

void ByteQueue::Drop(int harq_id, LossReason reason) {
  EndBlock(harq_id, [reason](QueuedPacket& packet, int /*bytes*/) { packet.Lose(reason); });
}

AbsoluteSlot ByteQueue::FirstOpenDeadline() const {
  for (const QueuedPacket& packet : packets_) {
    if (packet.ungranted_bytes > 0) return DeadlineOf(packet);
  }
  return kNever;
}

int64_t ByteQueue::DiscardOverdue(AbsoluteSlot now) {
  int64_t bytes = 0;
  for (QueuedPacket& packet : packets_) {
    if (DeadlineOf(packet) > now) break;
    if (packet.ungranted_bytes > 0) packet.Lose(LossReason::kCrowdedOut);
    bytes += packet.ungranted_bytes;
    packet.ungranted_bytes = 0;
  }
  return bytes;
}

void ByteQueue::PopFinished(std::vector<FinishedPacket>& finished) {
  finished.clear();
  size_t kept = 0;
  for (const QueuedPacket& packet : packets_) {
    if (packet.ungranted_bytes > 0 || packet.harq_bytes > 0) {
      packets_[kept++] = packet;
    } else {
      finished.push_back(
          {packet.arrival, packet.bytes, packet.count, packet.delay_slots, packet.loss});
    }
  }
  Truncate(packets_, kept);
}

int64_t ByteQueue::CountPackets() const {
  int64_t count = 0;
  for (const QueuedPacket& packet : packets_) count += packet.count;
  return count;
}

void ByteQueue::Clear() {
  packets_.clear();
  segments_.clear();
}

}  // namespace noma
