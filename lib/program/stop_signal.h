#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace noma {

// Turns SIGINT and SIGTERM into a request to stop. Create it before any other thread, so that they
// all inherit the blocked signals. A second signal ends the process at once.
class StopSignal {
 public:
  StopSignal();
  StopSignal(const StopSignal&) = delete;
  StopSignal& operator=(const StopSignal&) = delete;
  ~StopSignal();

  bool requested() const { return requested_; }

  // Both return early on a request, and the second tells whether there was one.
  void Wait();
  bool WaitUntil(std::chrono::steady_clock::time_point deadline);

  // While it lives, a request calls `action`, which should unblock whatever is waiting.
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

  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<bool> requested_ = false;
  bool is_closing_ = false;
  std::function<void()> action_;
  std::thread listener_;
};

}  // namespace noma
