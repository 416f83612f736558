#include "lib/experiment/parallel.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <thread>
#include <vector>

#include "lib/base/mutex.h"

namespace noma {

int AllCores() {
  // Unlike hardware_concurrency, this heeds taskset and a container's CPU set.
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof(cores), &cores) == 0) return CPU_COUNT(&cores);
  return std::clamp<int>(std::thread::hardware_concurrency(), 1, kMaxThreads);
}

Status ParallelFor(int64_t count, int threads, const std::function<Status(int64_t index)>& work) {
  std::atomic<int64_t> next = 0;
  std::atomic<int64_t> end = count;  // Drops to the lowest index that has failed.
  struct {
    Mutex mutex;
    Status status ABSL_GUARDED_BY(mutex);
  } failure;

  const auto take_work = [&] {
    for (int64_t index = next++; index < end; index = next++) {
      const Status status = work(index);
      if (status.ok()) continue;
      const MutexLock lock(failure.mutex);
      if (index < end) {
        end = index;
        failure.status = status;
      }
    }
  };
  std::vector<std::thread> others;
  for (int64_t i = 1; i < std::min<int64_t>(threads, count); ++i) others.emplace_back(take_work);
  take_work();
  for (std::thread& thread : others) thread.join();
  const MutexLock lock(failure.mutex);
  return failure.status;
}

}  // namespace noma
