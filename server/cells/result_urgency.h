#pragma once

#include <algorithm>
#include <chrono>
#include <optional>
#include <utility>

namespace noma {

// Decides whether a watched cell's result is committed at once, or with others within 50 ms.
//
// A commit for each of many short frames multiplies the journal's work, but a driver that waits for
// each result needs just that. So once a second a result is left to wait. If the next frame ends
// before it is published, the driver does not wait for results.
class ResultUrgency {
 public:
  using Clock = std::chrono::steady_clock;

  // Call it when a frame ends.
  bool IsUrgent(Clock::time_point now, bool is_last_result_published) {
    constexpr std::chrono::milliseconds kShortFrame(50);
    constexpr std::chrono::seconds kBetweenTrials(1);
    const std::optional<Clock::time_point> last_end = std::exchange(last_frame_end_, now);
    if (!last_end) last_trial_ = now;
    if (!last_end || now - *last_end >= kShortFrame) return true;
    published_in_a_row_ =
        is_last_result_published ? std::min(published_in_a_row_ + 1, kSignsOfWaiting) : 0;
    if (published_in_a_row_ < kSignsOfWaiting) return false;
    if (now - last_trial_ < kBetweenTrials) return true;
    last_trial_ = now;
    return false;
  }

 private:
  static constexpr int kSignsOfWaiting = 3;

  std::optional<Clock::time_point> last_frame_end_;
  Clock::time_point last_trial_;
  int published_in_a_row_ = kSignsOfWaiting;  // Of the short frames.
};

}  // namespace noma
