#include "client/sim/replay/result_watcher.h"

namespace noma {

ResultWatcher::ResultWatcher(std::unique_ptr<CellClient> cell, FrameNumber from_frame)
    : cell_(std::move(cell)), next_frame_(from_frame), thread_([this] { Run(); }) {}

ResultWatcher::~ResultWatcher() {
  {
    const std::lock_guard lock(mutex_);
    ended_ = absl::CancelledError();
  }
  changed_.notify_all();
  cell_->Cancel();
  thread_.join();
}

FrameNumber ResultWatcher::next_frame() const {
  const std::lock_guard lock(mutex_);
  return next_frame_;
}

StatusOr<bool> ResultWatcher::WaitFor(FrameNumber frame, std::chrono::milliseconds timeout) const {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, timeout, [&] { return next_frame_ > frame || !ended_.ok(); });
  if (next_frame_ > frame) return true;
  NOMA_RETURN_IF_ERROR(ended_);
  return false;
}

void ResultWatcher::Take(std::vector<FrameResult>& results) {
  const std::lock_guard lock(mutex_);
  std::move(results_.begin(), results_.end(), std::back_inserter(results));
  results_.clear();
}

void ResultWatcher::Run() {
  while (true) {
    const Status status = cell_->Watch(next_frame(), {}, [this](const FrameResult& result) {
      const std::lock_guard lock(mutex_);
      results_.push_back(result);
      next_frame_ = result.frame + 1;
      changed_.notify_all();
      return OkStatus();
    });
    std::unique_lock lock(mutex_);
    if (!IsOutage(status)) ended_.Update(status);
    changed_.notify_all();
    if (changed_.wait_for(lock, std::chrono::milliseconds(50), [this] { return !ended_.ok(); }))
      return;
  }
}

}  // namespace noma
