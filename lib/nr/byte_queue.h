// The cell's copy of one device's buffer: which bytes of which packet are in which HARQ process.
//
// A device fills a block when it sends, oldest packet first, and discards what is overdue. So a
// block that was granted with room to spare also takes what arrives before its slot.
//
// Times are counts of slots. A packet that arrives in slot s can be sent in slots after the report
// of s, and before s plus the delay budget.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "lib/cell/messages.h"
#include "lib/cell/story.h"
#include "lib/nr/pooled_vector.h"

namespace noma {

// Beyond this many packets, an arrival is joined to the one before and shares its fate.
inline constexpr size_t kMaxQueuedPackets = 256;

inline void AddSaturating(int& total, int64_t count) {
  total = static_cast<int>(std::min<int64_t>(total + count, INT32_MAX));
}

// A packet that has left the queue.
struct SettledPacket {
  int64_t arrival = 0;
  int bytes = 0;
  int count = 1;  // More if arrivals were joined.
  int delay_slots = 0;
  // kNone if it was delivered. The queue gives kCrowdedOut for any that was not granted in time.
  LossReason loss = LossReason::kNone;
};

class ByteQueue {
 public:
  // What can still be sent in some slot.
  struct Backlog {
    int64_t bytes = 0;
    // Of the oldest packet.
    int64_t head_bytes = 0;
    int64_t head_granted_bytes = 0;
    int64_t head_deadline = 0;
    int64_t tail_deadline = 0;  // Of the newest.
  };

  explicit ByteQueue(std::pmr::memory_resource* pool) : packets_(pool), segments_(pool) {}

  bool empty() const { return packets_.empty(); }
  void set_delay_budget_slots(int slots) { delay_budget_slots_ = slots; }

  void Add(int64_t now, int64_t bytes);

  // The bytes that no block holds yet.
  int64_t UngrantedBytes() const;
  Backlog BacklogAt(int64_t slot) const;

  // Takes back bytes that the device turns out not to have, newest first.
  void Withdraw(int64_t bytes);

  // Puts up to `bytes` into the process's block, which is sent in `slot`. Returns how many.
  int Fill(int harq_id, int64_t slot, int bytes);

  // The latest deadline that the process's block can still meet, or else the lowest int64_t.
  int64_t DeadlineOf(int harq_id) const;

  // The two ends of a block. Decode returns the bytes that it held.
  int64_t Decode(int harq_id, int64_t slot);
  void Drop(int harq_id, LossReason reason);

  // The earliest deadline of bytes that no block holds yet, or else the highest int64_t.
  int64_t FirstOpenDeadline() const;

  // Drops the ungranted bytes of overdue packets, and returns how many.
  int64_t DiscardOverdue(int64_t now);

  // Moves the packets that have no bytes left to send or to hear of into `settled`.
  void Settle(std::vector<SettledPacket>& settled);

  int64_t CountPackets() const;

  // Also returns its memory to the pool.
  void Clear();

 private:
  struct QueuedPacket {
    int64_t arrival = 0;
    int64_t ungranted_bytes = 0;
    int bytes = 0;          // It saturates.
    int granted_bytes = 0;  // Ever. It saturates too.
    int harq_bytes = 0;     // In blocks that have not ended.
    int delay_slots = 0;    // To its last decoded block.
    int count = 1;          // More if arrivals were joined.
    uint32_t serial = 0;    // It wraps.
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

  int64_t DeadlineOf(const QueuedPacket& packet) const {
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
