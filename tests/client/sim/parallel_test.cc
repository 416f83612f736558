#include "lib/experiment/parallel.h"

#include <atomic>
#include <thread>
#include <vector>

#include "tests/support/status_matchers.h"

namespace noma {
namespace {

TEST(ParallelFor, VisitsEachIndexOnce) {
  for (const int count : {0, 2, 1000}) {
    std::vector<int> visits(count);
    const auto visit = [&](int64_t index) {
      ++visits[index];
      return OkStatus();
    };
    EXPECT_THAT(ParallelFor(count, 4, visit), IsOk());
    EXPECT_THAT(visits, testing::Each(1));
  }
}

TEST(ParallelFor, ReturnsTheLowestErrorEvenIfItComesLastAndStartsNoMore) {
  std::atomic<int64_t> highest_started = 0;
  const auto fail = [&](int64_t index) {
    if (index > 0) highest_started = index;
    while (highest_started == 0) std::this_thread::yield();
    return Invalid("index {}", index);
  };
  EXPECT_THAT(ParallelFor(100, 2, fail), IsInvalid("index 0"));
  EXPECT_EQ(highest_started, 1);
}

}  // namespace
}  // namespace noma
