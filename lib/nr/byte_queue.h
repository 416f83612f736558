// The cell's copy of one device's buffer: which bytes of which packet are in which HARQ process.
//
// A device fills a transport block at the time of transmission, oldest packet first, and discards
// overdue data. So a granted block with spare room also carries data that arrives before its slot.
//
// A packet that arrives in slot s can be granted from the report of s on, and must be sent before
// slot s plus the delay budget.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "lib/cell/messages.h"
#include "lib/cell/story.h"
#include "lib/nr/absolute_slot.h"
#include "lib/nr/pooled_vector.h"

namespace noma {

// Beyond this many packets, an arrival is merged into the previous packet, and the two are
// delivered or lost together.
inline constexpr size_t kMaxQueuedPackets = 256;

inline void AddSaturating(int& total, int64_t count) {
  total = static_cast<int>(std::min<int64_t>(total + count, INT32_MAX));
}

// A packet that has been delivered or lost.
struct FinishedPacket {
  AbsoluteSlot arrival{};
  int bytes = 0;
  int count = 1;  // More if arrivals were merged.
  int delay_slots = 0;
  // kNone if it was delivered. The queue gives kCrowdedOut for any that was not granted in time.
  LossReason loss = LossReason::kNone;
};

class ByteQueue {
 public:
  // The data that is not yet granted and would be on time in a given slot.
  struct Backlog {
    int64_t bytes = 0;
    // Of the oldest packet.
    int64_t head_bytes = 0;
    int64_t head_granted_bytes = 0;
    AbsoluteSlot head_deadline{};
    AbsoluteSlot tail_deadline{};  // Of the newest.
  };

  explicit ByteQueue(std::pmr::memory_resource* pool) : packets_(pool), segments_(pool) {}

  bool empty() const { return packets_.empty(); }
  void set_delay_budget_slots(int slots) { delay_budget_slots_ = slots; }

  void Add(AbsoluteSlot now, int64_t bytes);

  // The bytes that no block holds yet.
  int64_t UngrantedBytes() const;
  Backlog BacklogAt(AbsoluteSlot slot) const;

  // Removes ungranted bytes, newest first, when a buffer report shows that the device has fewer.
  void Withdraw(int64_t bytes);

  // Puts up to `bytes` into the process's block, which is sent in `slot`. Returns how many.
  int Fill(int harq_id, AbsoluteSlot slot, int bytes);

  // The latest deadline among the packets in the process's block that are not lost, or
  // kDistantPast.
  AbsoluteSlot DeadlineOf(int harq_id) const;

  // A block ends with one of these two. Decode returns the bytes that it held.
  int64_t Decode(int harq_id, AbsoluteSlot slot);
  void Drop(int harq_id, LossReason reason);

  // The earliest deadline of the ungranted bytes, or kNever.
  AbsoluteSlot FirstOpenDeadline() const;

  // Drops the ungranted bytes of overdue packets, and returns how many.
  int64_t DiscardOverdue(AbsoluteSlot now);

  // Moves into `finished` the packets that have no bytes ungranted or in a HARQ process.
  void PopFinished(std::vector<FinishedPacket>& finished);

  int64_t CountPackets() const;

  // Also returns its memory to the pool.
  void Clear();

 private:
  struct QueuedPacket {
    AbsoluteSlot arrival{};
    int64_t ungranted_bytes = 0;
    int bytes = 0;          // Saturates at INT32_MAX.
    int granted_bytes = 0;  // In total. Also saturates.
    int harq_bytes = 0;     // In blocks that have not ended.
    int delay_slots = 0;    // To its last decoded block.
    int count = 1;          // More if arrivals were merged.
    uint32_t serial = 0;    // Identifies the packet; wraps around.
    LossReason loss = LossReason::kNone;

    bool is_lost() const { return loss != LossReason::kNone; }
    void Lose(LossReason reason) { loss = is_lost() ? loss : reason; }
  };

  // The bytes of one packet in one block.
  struct Segment {
    uint32_t serial = 0;
    int bytes = 0;
    int harq_id = 0;
  };

  AbsoluteSlot DeadlineOf(const QueuedPacket& packet) const {
    return packet.arrival + delay_budget_slots_;
  }
  size_t IndexOf(const Segment& segment) const;
  template <typename Visit>
  void EndBlock(int harq_id, Visit visit);

  int delay_budget_slots_ = 0;
  uint32_t next_serial_ = 0;
  PooledVector<QueuedPacket, 2> packets_;  // Oldest first.
  PooledVector<Segment, 2> segments_;
};

}  // namespace noma
