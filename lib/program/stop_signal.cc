#include "lib/program/stop_signal.h"

#include <pthread.h>

#include <csignal>
#include <cstdlib>

namespace noma {
namespace {

sigset_t StopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  return signals;
}

}  // namespace

StopSignal::StopSignal() {
  const sigset_t signals = StopSignals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  listener_ = std::thread([this] { Listen(); });
}

StopSignal::~StopSignal() {
  {
    const MutexLock lock(mutex_);
    is_closing_ = true;
    pthread_kill(listener_.native_handle(), SIGINT);
  }
  listener_.join();
}

void StopSignal::Listen() {
  const sigset_t signals = StopSignals();
  std::chrono::steady_clock::time_point first_request;
  int number = 0;
  while (sigwait(&signals, &number) == 0) {
    const MutexLock lock(mutex_);
    if (is_closing_) return;
    if (requested_) {
      // One Ctrl-C can arrive twice: from the terminal, and passed on by a script.
      if (std::chrono::steady_clock::now() - first_request < std::chrono::seconds(1)) continue;
      std::_Exit(128 + number);
    }
    first_request = std::chrono::steady_clock::now();
    requested_ = true;
    changed_.NotifyAll();
    if (action_) action_();
  }
}

void StopSignal::Wait() {
  const MutexLock lock(mutex_);
  while (!requested_) changed_.Wait(mutex_);
}

bool StopSignal::WaitUntil(std::chrono::steady_clock::time_point deadline) {
  const MutexLock lock(mutex_);
  while (!requested_ && changed_.WaitUntil(mutex_, deadline)) {
  }
  return requested_;
}

StopSignal::Hook::Hook(StopSignal& signal, std::function<void()> action) : signal_(signal) {
  const MutexLock lock(signal_.mutex_);
  signal_.action_ = std::move(action);
  if (signal_.requested_) signal_.action_();
}

StopSignal::Hook::~Hook() {
  const MutexLock lock(signal_.mutex_);
  signal_.action_ = nullptr;
}

}  // namespace noma
