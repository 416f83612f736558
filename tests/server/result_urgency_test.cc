#include "server/cells/result_urgency.h"

#include <gtest/gtest.h>

namespace noma {
namespace {

// Simulates 1,000 frames with a journal that commits every 50 ms, and counts the urgent ones.
int UrgentFrames(int frame_ms, bool driver_waits) {
  ResultUrgency urgency;
  int urgent = 0;
  for (int frame = 0, now_ms = 0, published_at_ms = 0; frame < 1000; ++frame) {
    now_ms = frame_ms + (driver_waits ? published_at_ms : now_ms);
    const ResultUrgency::Clock::time_point now{std::chrono::milliseconds(now_ms)};
    const bool is_urgent = urgency.IsUrgent(now, published_at_ms <= now_ms);
    published_at_ms = is_urgent ? now_ms : (now_ms / 50 + 1) * 50;
    urgent += is_urgent ? 1 : 0;
  }
  return urgent;
}

TEST(ResultUrgency, OnlyShortFramesThatNobodyWaitsForAreCommittedTogether) {
  EXPECT_EQ(UrgentFrames(100, /*driver_waits=*/false), 1000);
  EXPECT_GE(UrgentFrames(5, /*driver_waits=*/true), 994);        // One probe a second.
  EXPECT_NEAR(UrgentFrames(5, /*driver_waits=*/false), 200, 1);  // Those before the first probe.
}

}  // namespace
}  // namespace noma
