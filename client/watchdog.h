#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <thread>

#include "lib/base/check.h"
#include "lib/base/mutex.h"

namespace noma {

// Calls `on_timeout` once, from its own thread, if a Guard lives longer than `timeout`. The call
// can come up to a quarter of `timeout` late. A Guard costs two atomic increments.
class Watchdog {
 public:
  class Guard {
   public:
    explicit Guard(Watchdog& watchdog) : watchdog_(watchdog) {
      NOMA_DCHECK(watchdog_.changes_ % 2 == 0);  // Guards do not overlap.
      ++watchdog_.changes_;
    }
    Guard(const Guard&) = delete;
    Guard& operator=(const Guard&) = delete;
    ~Guard() { ++watchdog_.changes_; }

   private:
    Watchdog& watchdog_;
  };

  Watchdog(std::chrono::duration<double> timeout, std::function<void()> on_timeout)
      : thread_([this, timeout, on_timeout = std::move(on_timeout)] { Run(timeout, on_timeout); }) {
  }
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;
  ~Watchdog() {
    {
      const MutexLock lock(mutex_);
      is_stopping_ = true;
    }
    stopping_.NotifyOne();
    thread_.join();
  }

  bool has_fired() const { return has_fired_; }

 private:
  void Run(std::chrono::duration<double> timeout, const std::function<void()>& on_timeout) {
    constexpr int kPollsPerTimeout = 4;
    uint64_t seen = 0;
    for (int polls_in_this_wait = 0; polls_in_this_wait < kPollsPerTimeout;) {
      if (!SleepUnlessStopped(timeout / kPollsPerTimeout)) return;
      const uint64_t changes = changes_;
      polls_in_this_wait = changes % 2 == 1 && changes == seen ? polls_in_this_wait + 1 : 0;
      seen = changes;
    }
    has_fired_ = true;
    on_timeout();
  }

  // Returns false if the destructor has been called.
  bool SleepUnlessStopped(std::chrono::duration<double> time) ABSL_LOCKS_EXCLUDED(mutex_) {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point deadline = Clock::now() + std::chrono::ceil<Clock::duration>(time);
    const MutexLock lock(mutex_);
    while (!is_stopping_ && Clock::now() < deadline) stopping_.WaitUntil(mutex_, deadline);
    return !is_stopping_;
  }

  std::atomic<uint64_t> changes_ = 0;  // Odd while a Guard exists.
  std::atomic<bool> has_fired_ = false;
  Mutex mutex_;
  CondVar stopping_;
  bool is_stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

}  // namespace noma
