#pragma once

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
    if (!is_last_result_published) lazy_until_ = now + 2 * kShortFrame;
    if (now < lazy_until_) return false;
    if (now - last_trial_ < kBetweenTrials) return true;
    last_trial_ = now;
    return false;
  }

 private:
  std::optional<Clock::time_point> last_frame_end_;
  Clock::time_point last_trial_;
  Clock::time_point lazy_until_;
};

}  // namespace noma
