#include "lib/radio/group_checker.h"

#include <cmath>
#include <vector>

#include "tests/support/status_matchers.h"

namespace noma {
namespace {

using Transmissions = std::vector<Transmission>;

TEST(CheckGroup, OnlyLaterMembersInterfere) {
  // Device 1 gets 100/11, which is 9.586 dB.
  EXPECT_THAT(CheckGroup(Transmissions{{1, 20, 9.58}, {2, 10, 10}}, 2), IsOk());
  EXPECT_THAT(CheckGroup(Transmissions{{1, 20, 9.59}, {2, 10, 10}}, 2), IsInvalid("device 1 has"));
  EXPECT_THAT(CheckGroup(Transmissions{{2, 10, 10}, {1, 20, 9.58}}, 2), IsInvalid("device 2 has"));
}

TEST(CheckGroup, RefusesTooManyARepeatAndNan) {
  EXPECT_THAT(CheckGroup(Transmissions{{1, 20, 0}, {2, 10, 0}}, 1), IsInvalid("at most 1"));
  EXPECT_THAT(CheckGroup(Transmissions{{1, 20, 0}, {1, 10, 0}}, 2), IsInvalid("twice"));
  EXPECT_THAT(CheckGroup(Transmissions{{1, std::nan(""), 0}}, 2), IsInvalid("device 1 has"));
}

}  // namespace
}  // namespace noma
