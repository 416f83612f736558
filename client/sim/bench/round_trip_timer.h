#pragma once

#include <optional>
#include <thread>

#include "client/sim/latency.h"
#include "lib/base/status.h"

namespace noma {

// When reports are sent. With neither field, each goes as soon as the last is answered.
struct BenchPace {
  std::optional<double> period_us;
  std::optional<double> pause_seconds;
};

// Times the round trips of one stream. A paced one counts from when its report was due.
class RoundTripTimer {
 public:
  using Clock = Latencies::Clock;

  explicit RoundTripTimer(const BenchPace& pace = {}) : pace_(pace) {}

  // The stream has been idle, so the next report is due one period from now.
  void StartBatch() { due_ = Clock::now(); }

  template <typename Exchange>
  Status Time(Exchange exchange) {
    WaitUntilDue();
    NOMA_RETURN_IF_ERROR(exchange());
    const Clock::duration taken = Clock::now() - due_;
    latencies_.Add(taken);
    late_ += pace_.period_us && taken > period() ? 1 : 0;
    return OkStatus();
  }

  const Latencies& latencies() const { return latencies_; }

  // Of the reports that were answered after the next was due.
  double late_share() const {
    return static_cast<double>(late_) / static_cast<double>(latencies_.count());
  }

 private:
  std::chrono::nanoseconds period() const {
    return std::chrono::nanoseconds(std::llround(*pace_.period_us * 1e3));
  }

  void WaitUntilDue() {
    if (pace_.pause_seconds) {
      std::this_thread::sleep_for(std::chrono::duration<double>(*pace_.pause_seconds));
    }
    if (!pace_.period_us) {
      due_ = Clock::now();
      return;
    }
    due_ += period();
    // Sleeping overshoots by more than the latencies being measured, so busy-wait at the end.
    std::this_thread::sleep_until(due_ - std::chrono::microseconds(200));
    while (Clock::now() < due_) {
    }
  }

  BenchPace pace_;
  Clock::time_point due_;
  Latencies latencies_;
  int64_t late_ = 0;
};

}  // namespace noma
