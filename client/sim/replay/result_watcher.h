#pragma once

#include <chrono>
#include <thread>
#include <vector>

#include "client/cell_client.h"
#include "lib/base/mutex.h"

namespace noma {

// Collects a cell's frame results on a thread of its own, resuming after each outage.
class ResultWatcher {
 public:
  ResultWatcher(std::unique_ptr<CellClient> cell, FrameNumber from_frame);
  ResultWatcher(const ResultWatcher&) = delete;
  ResultWatcher& operator=(const ResultWatcher&) = delete;
  ~ResultWatcher();

  // The first frame whose result has not arrived. The server has stored all earlier ones.
  FrameNumber next_frame() const;

  // Returns whether the result of `frame` arrived in time. Fails after a permanent error.
  StatusOr<bool> WaitFor(FrameNumber frame, std::chrono::milliseconds timeout) const;

  void Take(std::vector<FrameResult>& results);

 private:
  void Run();

  const std::unique_ptr<CellClient> cell_;
  mutable Mutex mutex_;
  mutable CondVar changed_;
  FrameNumber next_frame_ ABSL_GUARDED_BY(mutex_);
  std::vector<FrameResult> results_ ABSL_GUARDED_BY(mutex_);
  Status ended_ ABSL_GUARDED_BY(mutex_);
  std::thread thread_;
};

}  // namespace noma
