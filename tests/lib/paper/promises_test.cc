#include "lib/base/random.h"
#include "tests/support/cell_exercise.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

TEST(CellPromises, HoldOverRandomMessagesUnderEveryPolicy) {
  ExerciseCounts total;
  for (int seed = 0; seed < 300; ++seed) {
    Random random(seed);
    std::vector<uint8_t> bytes(8000);
    for (uint8_t& byte : bytes) byte = random.Bits();
    const StatusOr<ExerciseCounts> counts = ExerciseCell(bytes);
    ASSERT_THAT(counts, IsOk()) << "seed " << seed;
    total.grants += counts->grants;
    total.refusals += counts->refusals;
    total.empty_batteries += counts->empty_batteries;
  }
  // The checks would be vacuous if these never happened.
  EXPECT_GT(total.grants, 5000);
  EXPECT_GT(total.refusals, 5000);
  EXPECT_GT(total.empty_batteries, 2000);
}

}  // namespace
}  // namespace noma
