#pragma once

#include <condition_variable>
#include <functional>
#include <future>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "server/storage/mailbox.h"

namespace noma {

// Runs tasks in order on a thread of its own. It serves the watchers, so that however many a cell
// has, no commit waits for them.
class Dispatcher {
 public:
  Dispatcher() = default;
  Dispatcher(const Dispatcher&) = delete;
  Dispatcher& operator=(const Dispatcher&) = delete;
  ~Dispatcher() {
    Post(nullptr);
    thread_.join();
  }

  void Post(std::function<void()> task) {
    {
      const std::lock_guard lock(mutex_);
      tasks_.push_back(std::move(task));
    }
    posted_.notify_one();
  }

  // Waits until all that was posted before has run.
  void Flush() {
    const auto done = std::make_shared<std::promise<void>>();
    Post([done] { done->set_value(); });
    done->get_future().wait();
  }

 private:
  // Until an empty task.
  void Run() {
    YieldToSlots();
    for (std::vector<std::function<void()>> tasks;; tasks.clear()) {
      {
        std::unique_lock lock(mutex_);
        posted_.wait(lock, [this] { return !tasks_.empty(); });
        tasks.swap(tasks_);
      }
      for (const auto& task : tasks) {
        if (!task) return;
        task();
      }
    }
  }

  std::mutex mutex_;
  std::condition_variable posted_;
  std::vector<std::function<void()>> tasks_;
  std::thread thread_{[this] { Run(); }};
};

}  // namespace noma
