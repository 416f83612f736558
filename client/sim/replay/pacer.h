#pragma once

#include <algorithm>
#include <chrono>
#include <optional>

#include "lib/base/check.h"
#include "lib/cell/config.h"
#include "lib/cell/messages.h"
#include "lib/program/stop_signal.h"

namespace noma {

// Waits until each slot is due.
class Pacer {
 public:
  // `speed` is relative to real time. If it is absent, nothing waits.
  explicit Pacer(std::optional<double> speed) : speed_(speed) { NOMA_DCHECK(!speed || *speed > 0); }

  void WaitFor(SlotTime time, const CellConfig& config, StopSignal& stop) {
    if (!speed_) return;
    const Clock::time_point now = Clock::now();
    if (!start_) {
      start_ = time;
      started_at_ = now;
    }
    const double slots = static_cast<double>(time.frame - start_->frame) * config.slots_per_frame +
                         time.slot - start_->slot;
    const std::chrono::duration<double> offset(
        std::min(slots * config.slot_seconds / *speed_, 1e9));
    const auto due = started_at_ + std::chrono::duration_cast<Clock::duration>(offset);
    if (now - due > std::chrono::seconds(1)) {
      started_at_ += now - due;  // After an outage, do not catch up in a burst.
    } else if (due > now) {
      stop.WaitUntil(due);
    }
  }

 private:
  using Clock = std::chrono::steady_clock;

  std::optional<double> speed_;
  std::optional<SlotTime> start_;
  Clock::time_point started_at_;
};

}  // namespace noma
