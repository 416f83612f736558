#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <thread>

#include "lib/base/mutex.h"

namespace noma {

// Turns SIGINT and SIGTERM into a request to stop. Create it before any other thread, so that they
// all inherit the blocked signals. Another signal, 1 s or more after the first, ends the process.
class StopSignal {
 public:
  StopSignal();
  StopSignal(const StopSignal&) = delete;
  StopSignal& operator=(const StopSignal&) = delete;
  ~StopSignal();

  bool requested() const { return requested_; }

  // Both return as soon as a stop is requested. WaitUntil returns requested().
  void Wait();
  bool WaitUntil(std::chrono::steady_clock::time_point deadline);

  // While the hook exists, a request calls `action`, which should unblock whatever is waiting.
  class Hook {
   public:
    Hook(StopSignal& signal, std::function<void()> action);
    Hook(const Hook&) = delete;
    Hook& operator=(const Hook&) = delete;
    ~Hook();

   private:
    StopSignal& signal_;
  };

 private:
  void Listen();

  Mutex mutex_;
  CondVar changed_;
  std::atomic<bool> requested_ = false;
  bool is_closing_ ABSL_GUARDED_BY(mutex_) = false;
  std::function<void()> action_ ABSL_GUARDED_BY(mutex_);
  std::thread listener_;
};

}  // namespace noma
