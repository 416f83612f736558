// One device's uplink while it has data: its queue and its HARQ processes.
#pragma once

#include <cstdint>

#include "lib/cell/columns.h"
#include "lib/nr/byte_queue.h"
#include "lib/nr/link_model.h"

namespace noma {

// An uplink's index in NrDeviceTable, constant until it is released. Like DeviceRow, it converts to
// an integer but not from one.
enum UplinkIndex : uint32_t {};
inline constexpr UplinkIndex kNoUplink{UINT32_MAX};

// A busy HARQ process, and the latest transmission of its block.
struct HarqProcess {
  AbsoluteSlot slot{};
  int tbs_bits = 0;
  int data_bytes = 0;  // The rest of the block is padding.
  // Estimated, in the receiver's soft buffer from failed transmissions.
  float information_bits = 0;
  // The estimated rest, including the CRC. The whole block before a failure.
  float missing_bits = 0;
  uint8_t id = 0;
  uint8_t transmission = 0;
  bool has_failed = false;  // If so, it waits for a retransmission; otherwise for feedback.

  // What the scheduler planned and predicted. Link adaptation compares the feedback with it.
  uint8_t mcs = 0;
  uint8_t decode_order = 0;
  bool were_earlier_decoded = false;  // All earlier members of its group are known to have decoded.
  bool is_probe = false;              // The device was failing when this was granted.
  GroupShape shape;
  Reception reception;
  float snr_offset_db = 0;  // The cell's offset at the time of the grant.
  float success_probability = 0;
  UplinkIndex next_member = kNoUplink;
};

// False if, after an update, the cell no longer allows the shape or the MCS of the last
// transmission.
bool HasRate(const HarqProcess& process, const NrConfig& nr, const RateTable& rates);

inline bool CanRepeat(const HarqProcess& process, const NrConfig& nr, const RateTable& rates) {
  return process.transmission + 1 < nr.max_transmissions && HasRate(process, nr, rates);
}

class alignas(64) Uplink {
 public:
  static constexpr DeviceRow kNoRow{UINT32_MAX};
  static constexpr uint32_t kNoCandidate = UINT32_MAX;

  explicit Uplink(std::pmr::memory_resource* pool) : queue(pool), processes_(pool) {}

  DeviceId device = 0;
  DeviceRow row = kNoRow;             // The device's row; kNoRow once the uplink is released.
  uint32_t candidate = kNoCandidate;  // Its index in the CandidateList.
  bool is_schedulable = false;        // It was a candidate when it last had something to send.
  bool has_buffer_levels = false;
  RecentGrants grants;  // Since a packet last left the queue.
  ByteQueue queue;

  bool is_idle() const { return queue.empty() && processes_.empty(); }
  void Clear();

  void AddPacket(AbsoluteSlot now, int64_t bytes);

  // Adjusts the queue to a reported buffer level. Returns the level minus the expected level; a
  // positive difference is queued as a new packet.
  int64_t SetBufferLevel(AbsoluteSlot now, int64_t level_bytes);

  // Null if no transmission of that slot waits for feedback.
  HarqProcess* FindSentIn(AbsoluteSlot slot) {
    for (HarqProcess& process : processes_) {
      if (process.slot == slot && !process.has_failed) return &process;
    }
    return nullptr;
  }

  // The oldest failed block, or null.
  HarqProcess* FindFailed() {
    for (HarqProcess& process : processes_) {
      if (process.has_failed) return &process;
    }
    return nullptr;
  }

  bool is_awaiting_feedback() const;
  bool has_free_process() const { return std::ssize(processes_) < kHarqProcesses; }

  // Starts a free process with new data. Pointers to other processes become invalid.
  HarqProcess& StartBlock(AbsoluteSlot slot, int tbs_bits);

  // These two free the process. Decode returns the bytes of data that the block held.
  int64_t Decode(const HarqProcess& process);
  void Drop(const HarqProcess& process, LossReason reason = LossReason::kDecodeFailures);

  // Frees the processes whose feedback is overdue, and returns how many. Also frees those whose
  // block would come too late if it were sent again in `next_slot`.
  int DropStale(AbsoluteSlot timed_out_before, AbsoluteSlot next_slot);

  // The first slot in whose report DropStale or DiscardOverdue would remove something.
  AbsoluteSlot NextExpiry(int feedback_timeout_slots, int grant_lead_slots) const;

  template <typename Predicate>
  void DropFailedIf(Predicate predicate) {
    for (size_t i = processes_.size(); i-- > 0;) {
      if (processes_[i].has_failed && predicate(processes_[i])) Drop(processes_[i]);
    }
  }

 private:
  void Free(const HarqProcess& process);

  PooledVector<HarqProcess, 2> processes_;  // In the order in which they were started.
};

}  // namespace noma
