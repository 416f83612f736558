#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <thread>

namespace noma {

// Calls `on_timeout`, once and from a thread of its own, if a guarded wait lasts longer than
// `timeout`; at the latest after a quarter more. Guarding a wait costs two atomic increments.
class Watchdog {
 public:
  class Guard {
   public:
    explicit Guard(Watchdog& watchdog) : watchdog_(watchdog) { ++watchdog_.changes_; }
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
      const std::lock_guard lock(mutex_);
      is_stopping_ = true;
    }
    stopping_.notify_one();
    thread_.join();
  }

  bool has_fired() const { return has_fired_; }

 private:
  void Run(std::chrono::duration<double> timeout, const std::function<void()>& on_timeout) {
    constexpr int kLooksPerTimeout = 4;
    std::unique_lock lock(mutex_);
    uint64_t seen = 0;
    for (int looks_at_one_wait = 0; looks_at_one_wait < kLooksPerTimeout;) {
      if (stopping_.wait_for(lock, timeout / kLooksPerTimeout, [this] { return is_stopping_; }))
        return;
      const uint64_t changes = changes_;
      looks_at_one_wait = changes % 2 == 1 && changes == seen ? looks_at_one_wait + 1 : 0;
      seen = changes;
    }
    has_fired_ = true;
    on_timeout();
  }

  std::atomic<uint64_t> changes_ = 0;  // Odd during a wait.
  std::atomic<bool> has_fired_ = false;
  std::mutex mutex_;
  std::condition_variable stopping_;
  bool is_stopping_ = false;
  std::thread thread_;
};

}  // namespace noma
