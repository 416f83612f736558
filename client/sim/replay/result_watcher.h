#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "client/cell_client.h"

namespace noma {

// Collects a cell's frame results on a thread of its own, resuming after each outage.
class ResultWatcher {
 public:
  ResultWatcher(std::unique_ptr<CellClient> cell, FrameNumber from_frame);
  ResultWatcher(const ResultWatcher&) = delete;
  ResultWatcher& operator=(const ResultWatcher&) = delete;
  ~ResultWatcher();

  // The first frame whose result has not come. All before it are safe on the server.
  FrameNumber next_frame() const;

  // Tells whether the result of `frame` came in time. Fails if the watch has ended for good.
  StatusOr<bool> WaitFor(FrameNumber frame, std::chrono::milliseconds timeout) const;

  void Take(std::vector<FrameResult>& results);

 private:
  void Run();

  const std::unique_ptr<CellClient> cell_;
  mutable std::mutex mutex_;
  mutable std::condition_variable changed_;
  FrameNumber next_frame_;
  std::vector<FrameResult> results_;
  Status ended_;
  std::thread thread_;
};

}  // namespace noma
