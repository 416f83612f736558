#include "lib/nr/byte_queue.h"

#include <algorithm>

#include "lib/base/check.h"

namespace noma {

void ByteQueue::Add(int64_t now, int64_t bytes) {
  if (packets_.size() < kMaxQueuedPackets) {
    packets_.push_back({.serial = next_serial_++, .arrival = now, .ungranted_bytes = bytes});
    return;
  }
  QueuedPacket& newest = packets_.back();
  newest.ungranted_bytes += bytes;
  ++newest.count;
}

int64_t ByteQueue::UngrantedBytes() const {
  int64_t bytes = 0;
  for (const QueuedPacket& packet : packets_) bytes += packet.ungranted_bytes;
  return bytes;
}

ByteQueue::Backlog ByteQueue::BacklogAt(int64_t slot) const {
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
  for (auto packet = packets_.rbegin(); packet != packets_.rend() && bytes > 0; ++packet) {
    const int64_t taken = std::min(bytes, packet->ungranted_bytes);
    packet->ungranted_bytes -= taken;
    bytes -= taken;
    // A coarse level overstates a packet, so one that was partly granted is merely shorter.
    if (packet->ungranted_bytes == 0 && packet->granted_bytes == 0) packet->is_lost = true;
  }
}

int ByteQueue::Fill(int harq_id, int64_t slot, int bytes) {
  int room = bytes;
  for (auto packet = packets_.begin(); packet != packets_.end() && room > 0; ++packet) {
    if (packet->ungranted_bytes == 0 || DeadlineOf(*packet) <= slot) continue;
    const auto taken = static_cast<int>(std::min<int64_t>(room, packet->ungranted_bytes));
    packet->ungranted_bytes -= taken;
    packet->granted_bytes += taken;
    packet->harq_bytes += taken;
    segments_.push_back({packet->serial, taken, harq_id});
    room -= taken;
  }
  return bytes - room;
}

size_t ByteQueue::IndexOf(const Segment& segment) const {
  const auto found = std::ranges::lower_bound(packets_, segment.serial, {}, &QueuedPacket::serial);
  NOMA_DCHECK(found != packets_.end() && found->serial == segment.serial);
  return found - packets_.begin();
}

int64_t ByteQueue::DeadlineOf(int harq_id) const {
  int64_t deadline = INT64_MIN;
  for (const Segment& segment : segments_) {
    if (segment.harq_id != harq_id) continue;
    const QueuedPacket& packet = packets_[IndexOf(segment)];
    if (!packet.is_lost) deadline = std::max(deadline, DeadlineOf(packet));
  }
  return deadline;
}

template <typename Visit>
void ByteQueue::EndBlock(int harq_id, Visit visit) {
  for (const Segment& segment : segments_) {
    if (segment.harq_id != harq_id) continue;
    QueuedPacket& packet = packets_[IndexOf(segment)];
    packet.harq_bytes -= segment.bytes;
    visit(packet, segment.bytes);
  }
  std::erase_if(segments_, [&](const Segment& segment) { return segment.harq_id == harq_id; });
}

int64_t ByteQueue::Decode(int harq_id, int64_t slot) {
  int64_t decoded_bytes = 0;
  EndBlock(harq_id, [&](QueuedPacket& packet, int bytes) {
    packet.is_lost |= slot >= DeadlineOf(packet);
    packet.last_decoded_slot = std::max(packet.last_decoded_slot, slot);
    decoded_bytes += bytes;
  });
  return decoded_bytes;
}

void ByteQueue::Drop(int harq_id) {
  EndBlock(harq_id, [](QueuedPacket& packet, int /*bytes*/) { packet.is_lost = true; });
}

int64_t ByteQueue::DiscardOverdue(int64_t now) {
  int64_t bytes = 0;
  for (QueuedPacket& packet : packets_) {
    if (DeadlineOf(packet) > now) break;
    packet.is_lost |= packet.ungranted_bytes > 0;
    bytes += packet.ungranted_bytes;
    packet.ungranted_bytes = 0;
  }
  return bytes;
}

void ByteQueue::Settle(PacketOutcomes outcomes) {
  size_t kept = 0;
  for (const QueuedPacket& packet : packets_) {
    if (packet.ungranted_bytes > 0 || packet.harq_bytes > 0) {
      packets_[kept++] = packet;
    } else if (packet.is_lost) {
      AddSaturating(outcomes.totals.packets_lost, packet.count);
    } else {
      AddSaturating(outcomes.totals.packets_delivered, packet.count);
      outcomes.delay_slots.push_back(static_cast<int>(packet.last_decoded_slot - packet.arrival));
    }
  }
  packets_.resize(kept);
}

int64_t ByteQueue::CountPackets() const {
  int64_t count = 0;
  for (const QueuedPacket& packet : packets_) count += packet.count;
  return count;
}

}  // namespace noma
