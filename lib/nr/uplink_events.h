// Dirty flags and timers that say which uplinks need work in a slot. The other uplinks cost almost
// nothing, however many there are.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "lib/nr/uplink.h"

namespace noma {

class UplinkEvents {
 public:
  // Makes room for the indices below `uplinks`.
  void Grow(size_t uplinks) { blocks_.resize((uplinks + kBlockSize - 1) / kBlockSize); }

  // The uplink's entry in the CandidateList must be rebuilt.
  void MarkCandidateChanged(UplinkIndex index) { BlockOf(index).candidate_changed |= BitOf(index); }

  // Its queue must also be checked for packets and blocks that have finished or expired.
  void MarkQueueChanged(UplinkIndex index) { BlockOf(index).queue_changed |= BitOf(index); }

  // Marks the queue as changed when `slot` is reached. Replaces any previous timer.
  void SetTimer(UplinkIndex index, AbsoluteSlot slot) {
    Block& block = BlockOf(index);
    block.timers[index % kBlockSize] = slot;
    block.first_timer = std::min(block.first_timer, slot);
  }

  void SetEarlierTimer(UplinkIndex index, AbsoluteSlot slot) {
    SetTimer(index, std::min(slot, BlockOf(index).timers[index % kBlockSize]));
  }

  void Forget(UplinkIndex index) {
    SetTimer(index, kNever);
    BlockOf(index).candidate_changed &= ~BitOf(index);
    BlockOf(index).queue_changed &= ~BitOf(index);
  }

  // These two return the marked uplinks and clear the marks. The indices are in rising order, so
  // the result does not depend on the order of the events. A change of the queue also marks the
  // candidate.
  void TakeQueueChanges(AbsoluteSlot now, std::vector<UplinkIndex>& indices) {
    for (Block& block : blocks_) {
      if (block.first_timer <= now) block.FireTimers(now);
      block.candidate_changed |= block.queue_changed;
    }
    Take(&Block::queue_changed, indices);
  }
  void TakeCandidateChanges(std::vector<UplinkIndex>& indices) {
    Take(&Block::candidate_changed, indices);
  }

 private:
  static constexpr uint32_t kBlockSize = 64;

  struct Block {
    Block() { timers.fill(kNever); }

    void FireTimers(AbsoluteSlot now) {
      first_timer = kNever;
      for (uint32_t i = 0; i < kBlockSize; ++i) {
        const bool is_due = timers[i] <= now;
        queue_changed |= uint64_t{is_due} << i;
        first_timer = std::min(first_timer, is_due ? kNever : timers[i]);
      }
    }

    uint64_t candidate_changed = 0;
    uint64_t queue_changed = 0;
    AbsoluteSlot first_timer = kNever;  // A lower bound on `timers`.
    std::array<AbsoluteSlot, kBlockSize> timers;
  };

  Block& BlockOf(UplinkIndex index) { return blocks_[index / kBlockSize]; }
  static uint64_t BitOf(UplinkIndex index) { return uint64_t{1} << (index % kBlockSize); }

  void Take(uint64_t Block::*marks, std::vector<UplinkIndex>& indices) {
    indices.clear();
    uint32_t first = 0;
    for (Block& block : blocks_) {
      for (uint64_t bits = std::exchange(block.*marks, 0); bits != 0; bits &= bits - 1) {
        indices.push_back(UplinkIndex{first + std::countr_zero(bits)});
      }
      first += kBlockSize;
    }
  }

  std::vector<Block> blocks_;
};

}  // namespace noma
