// Which uplinks a slot has to look at: those that an event has changed, and those whose timer is
// due. The others cost next to nothing, however many they are.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "lib/nr/uplink.h"

namespace noma {

class UplinkAgenda {
 public:
  static constexpr int64_t kNever = INT64_MAX;

  // Makes room for the indices below `uplinks`.
  void Grow(size_t uplinks) { blocks_.resize((uplinks + kBlockSize - 1) / kBlockSize); }

  // Its candidate may have changed.
  void MarkChanged(UplinkIndex index) { BlockOf(index).changed |= BitOf(index); }

  // So may the fate of its packets and blocks.
  void MarkUnsettled(UplinkIndex index) { BlockOf(index).unsettled |= BitOf(index); }

  // It becomes unsettled in that slot. This replaces its earlier timer.
  void SetTimer(UplinkIndex index, int64_t slot) {
    Block& block = BlockOf(index);
    block.timers[index % kBlockSize] = slot;
    block.first_timer = std::min(block.first_timer, slot);
  }

  void SetEarlierTimer(UplinkIndex index, int64_t slot) {
    SetTimer(index, std::min(slot, BlockOf(index).timers[index % kBlockSize]));
  }

  void Forget(UplinkIndex index) {
    SetTimer(index, kNever);
    BlockOf(index).changed &= ~BitOf(index);
    BlockOf(index).unsettled &= ~BitOf(index);
  }

  // These two clear the marks, and list the indices in rising order, which does not depend on the
  // order of the events. Unsettled uplinks stay marked as changed.
  void TakeUnsettled(int64_t now, std::vector<UplinkIndex>& indices) {
    for (Block& block : blocks_) {
      if (block.first_timer <= now) block.FireTimers(now);
      block.changed |= block.unsettled;
    }
    Take(&Block::unsettled, indices);
  }
  void TakeChanged(std::vector<UplinkIndex>& indices) { Take(&Block::changed, indices); }

 private:
  static constexpr uint32_t kBlockSize = 64;

  struct Block {
    Block() { timers.fill(kNever); }

    void FireTimers(int64_t now) {
      first_timer = kNever;
      for (uint32_t i = 0; i < kBlockSize; ++i) {
        const bool is_due = timers[i] <= now;
        unsettled |= uint64_t{is_due} << i;
        first_timer = std::min(first_timer, is_due ? kNever : timers[i]);
      }
    }

    uint64_t changed = 0;
    uint64_t unsettled = 0;
    int64_t first_timer = kNever;  // Or earlier.
    std::array<int64_t, kBlockSize> timers;
  };

  Block& BlockOf(UplinkIndex index) { return blocks_[index / kBlockSize]; }
  static uint64_t BitOf(UplinkIndex index) { return uint64_t{1} << (index % kBlockSize); }

  void Take(uint64_t Block::*marks, std::vector<UplinkIndex>& indices) {
    indices.clear();
    UplinkIndex first = 0;
    for (Block& block : blocks_) {
      for (uint64_t bits = std::exchange(block.*marks, 0); bits != 0; bits &= bits - 1) {
        indices.push_back(first + std::countr_zero(bits));
      }
      first += kBlockSize;
    }
  }

  std::vector<Block> blocks_;
};

}  // namespace noma
