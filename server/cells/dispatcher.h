#pragma once

#include <functional>
#include <future>
#include <thread>
#include <utility>
#include <vector>

#include "lib/base/check.h"
#include "lib/base/mutex.h"
#include "server/thread_scheduling.h"

namespace noma {

// Runs tasks in order on its own thread. Watchers are woken from this thread, so that the journal's
// commits never wait for them.
class Dispatcher {
 public:
  Dispatcher() = default;
  Dispatcher(const Dispatcher&) = delete;
  Dispatcher& operator=(const Dispatcher&) = delete;
  ~Dispatcher() {
    {
      const MutexLock lock(mutex_);
      is_stopping_ = true;
    }
    posted_.NotifyOne();
    thread_.join();
  }

  void Post(std::function<void()> task) ABSL_LOCKS_EXCLUDED(mutex_) {
    NOMA_DCHECK(task != nullptr);
    {
      const MutexLock lock(mutex_);
      tasks_.push_back(std::move(task));
    }
    posted_.NotifyOne();
  }

  // Waits until every task posted before this call has run.
  void Flush() ABSL_LOCKS_EXCLUDED(mutex_) {
    NOMA_DCHECK(std::this_thread::get_id() != thread_.get_id());  // It would wait for itself.
    const auto done = std::make_shared<std::promise<void>>();
    Post([done] { done->set_value(); });
    done->get_future().wait();
  }

 private:
  void Run() ABSL_LOCKS_EXCLUDED(mutex_) {
    UseBatchScheduling();
    for (std::vector<std::function<void()>> tasks;; tasks.clear()) {
      {
        const MutexLock lock(mutex_);
        while (tasks_.empty() && !is_stopping_) posted_.Wait(mutex_);
        if (tasks_.empty()) return;
        tasks.swap(tasks_);
      }
      for (const auto& task : tasks) task();
    }
  }

  Mutex mutex_;
  CondVar posted_;
  std::vector<std::function<void()>> tasks_ ABSL_GUARDED_BY(mutex_);
  bool is_stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_{[this] { Run(); }};
};

}  // namespace noma
