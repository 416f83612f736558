#pragma once

#include <algorithm>
#include <chrono>
#include <optional>
#include <utility>

namespace noma {

// Decides whether a watched cell's result is committed immediately, or in the journal's next batch,
// within 50 ms.
//
// Committing every short frame multiplies the journal's work, but is necessary if the driver waits
// for each result before it sends the next frame. To find out, one result a second is left for the
// batch as a probe. If the next frame ends before that result is published, the driver is not
// waiting.
class ResultUrgency {
 public:
  using Clock = std::chrono::steady_clock;

  // Call it when a frame ends.
  bool IsUrgent(Clock::time_point now, bool is_last_result_published) {
    constexpr std::chrono::milliseconds kShortFrame(50);
    constexpr std::chrono::seconds kProbeInterval(1);
    const std::optional<Clock::time_point> last_end = std::exchange(last_frame_end_, now);
    if (!last_end) last_probe_ = now;
    if (!last_end || now - *last_end >= kShortFrame) return true;
    published_in_a_row_ =
        is_last_result_published ? std::min(published_in_a_row_ + 1, kMinPublishedInARow) : 0;
    if (published_in_a_row_ < kMinPublishedInARow) return false;
    if (now - last_probe_ < kProbeInterval) return true;
    last_probe_ = now;
    return false;
  }

 private:
  static constexpr int kMinPublishedInARow = 3;

  std::optional<Clock::time_point> last_frame_end_;
  Clock::time_point last_probe_;
  int published_in_a_row_ = kMinPublishedInARow;  // Counts short frames only.
};

}  // namespace noma
