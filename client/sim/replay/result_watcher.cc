#include "client/sim/replay/result_watcher.h"

namespace noma {

ResultWatcher::ResultWatcher(std::unique_ptr<CellClient> cell, FrameNumber from_frame)
    : cell_(std::move(cell)), next_frame_(from_frame), thread_([this] { Run(); }) {}

ResultWatcher::~ResultWatcher() {
  {
    const MutexLock lock(mutex_);
    ended_ = absl::CancelledError();
  }
  changed_.NotifyAll();
  cell_->Cancel();
  thread_.join();
}

FrameNumber ResultWatcher::next_frame() const {
  const MutexLock lock(mutex_);
  return next_frame_;
}

StatusOr<bool> ResultWatcher::WaitFor(FrameNumber frame, std::chrono::milliseconds timeout) const {
  const auto deadline = std::chrono::steady_clock::now() + timeout;
  const MutexLock lock(mutex_);
  while (next_frame_ <= frame && ended_.ok() && changed_.WaitUntil(mutex_, deadline)) {
  }
  if (next_frame_ > frame) return true;
  NOMA_RETURN_IF_ERROR(ended_);
  return false;
}

void ResultWatcher::Take(std::vector<FrameResult>& results) {
  const MutexLock lock(mutex_);
  std::move(results_.begin(), results_.end(), std::back_inserter(results));
  results_.clear();
}

void ResultWatcher::Run() {
  while (true) {
    const Status status = cell_->Watch(next_frame(), {}, [this](const FrameResult& result) {
      const MutexLock lock(mutex_);
      results_.push_back(result);
      next_frame_ = result.frame + 1;
      changed_.NotifyAll();
      return OkStatus();
    });
    const auto retry_at = std::chrono::steady_clock::now() + std::chrono::milliseconds(50);
    const MutexLock lock(mutex_);
    if (!IsOutage(status)) ended_.Update(status);
    changed_.NotifyAll();
    while (ended_.ok() && changed_.WaitUntil(mutex_, retry_at)) {
    }
    if (!ended_.ok()) return;
  }
}

}  // namespace noma
