#pragma once

#include <ctime>

namespace noma {

// A limit on the processor time of the calling thread, so that neither other threads nor a wait
// for the solver use it up.
class TimeBudget {
 public:
  explicit TimeBudget(double seconds) : end_seconds_(ThreadSeconds() + seconds) {}

  double seconds_left() const { return end_seconds_ - ThreadSeconds(); }
  bool is_spent() const { return seconds_left() <= 0; }

  static double ThreadSeconds() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
  }

 private:
  double end_seconds_;
};

}  // namespace noma
