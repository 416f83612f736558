// Validation of an NR cell's configuration, and values derived from it. NrConfig itself is part of
// CellConfig, and proto/noma/v1/cell.proto describes each field.
#pragma once

#include "lib/base/check.h"
#include "lib/cell/config.h"
#include "lib/cell/messages.h"

namespace noma {

inline constexpr int kSymbolsPerSlot = 14;
inline constexpr int kMaxPrbs = 275;       // TS 38.331, maxNrofPhysicalResourceBlocks.
inline constexpr int kHarqProcesses = 16;  // TS 38.214, 6.1.
inline constexpr int kMaxNrGroup = 8;      // The ports of two DMRS symbols.
inline constexpr int kMaxDelayBudgetSlots = 1'000'000;

// An NR cell with the given carrier, and otherwise CellConfig's defaults.
inline CellConfig NrCellConfig(const NrConfig& nr = {}) { return WithCarrierFields({.nr = nr}); }

// `config` must be a result of WithCarrierFields.
Status ValidateNrCell(const CellConfig& config, const CellLimits& limits);

// The resource elements that carry data in one PRB. DMRS symbols carry none.
int DataElementsPerPrb(const NrConfig& nr, int symbols);

// Which slots are uplink.
class TddPattern {
 public:
  explicit TddPattern(const CellConfig& config);

  int length() const { return static_cast<int>(uplink_before_.size()) - 1; }
  double uplink_share() const { return static_cast<double>(uplink_before_.back()) / length(); }

  // The index of a slot within the pattern.
  int PhaseOf(SlotTime time) const {
    return static_cast<int>((time.frame % length() * slots_per_frame_ + time.slot) % length());
  }

  bool IsUplink(int phase) const { return uplink_before_[phase + 1] > uplink_before_[phase]; }

  // The uplink slots among `slots` consecutive ones, of which the first is at `phase`.
  int CountUplink(int phase, int slots) const {
    NOMA_DCHECK(phase >= 0 && phase < length() && slots >= 0);
    if (length() == 1) return slots;
    const int end = phase + slots;
    return end / length() * uplink_before_.back() + uplink_before_[end % length()] -
           uplink_before_[phase];
  }

 private:
  int slots_per_frame_;
  std::vector<int> uplink_before_;  // The uplink slots before each phase, followed by the total.
};

}  // namespace noma
