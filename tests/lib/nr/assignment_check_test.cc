#include "lib/nr/assignment_check.h"

#include "tests/support/status_matchers.h"

namespace noma {
namespace {

// Devices 7 and 8 share PRB 0. Each check adds a third grant, by default for device 9.
class CheckAssignmentsTest : public testing::Test {
 protected:
  static constexpr NrResource kFirstPrb{0, 1, 0, 14};
  static constexpr NrResource kSecondPrb{1, 1, 0, 14};

  Status CheckWith(const NrResource& resource, int mcs = 12, float power_dbm = 23) const {
    return CheckWithAssignment({2, resource, 0, mcs, power_dbm});
  }

  Status CheckWithAssignment(const NrAssignment& third) const {
    const RateTable rates(*config_.nr);
    const LinkForecast link;
    return CheckAssignments(config_, {candidates_, rates, link},
                            {{0, kFirstPrb, 0, 12, 23}, {1, kFirstPrb, 1, 12, 23}, third});
  }

  CellConfig config_ = NrCellConfig({.prbs = 4, .min_mcs = 2});
  std::vector<NrCandidate> candidates_ = {{.device = 7, .power_dbm = 23},
                                          {.device = 8, .power_dbm = 23},
                                          {.device = 9, .power_dbm = 23}};
};

TEST_F(CheckAssignmentsTest, AGroupNeedsFreePrbsWithinTheCarrier) {
  EXPECT_THAT(CheckWith({1, 3, 0, 14}), IsOk());
  EXPECT_THAT(CheckWith({1, 4, 0, 14}), IsInvalid("group 1: 4 PRBs from PRB 1 are not within"));
  EXPECT_THAT(CheckWith({0, 2, 0, 14}), IsInvalid("overlaps another group in PRB 0"));
}

TEST_F(CheckAssignmentsTest, AGroupHasAWholeSlotOrAnAllowedHalf) {
  EXPECT_THAT(CheckWith({1, 1, 7, 7}), IsInvalid("half-slots is off"));
  config_.nr->half_slots = true;
  EXPECT_THAT(CheckWith({1, 1, 7, 7}), IsOk());
  EXPECT_THAT(CheckWith({1, 1, 3, 7}), IsInvalid("7 symbols from symbol 3"));
  EXPECT_THAT(CheckWith({0, 1, 7, 7}), IsInvalid("overlaps"));
}

TEST_F(CheckAssignmentsTest, LimitsTheGrantsOfAGroupADeviceAndASlot) {
  EXPECT_THAT(CheckWithAssignment({2, kFirstPrb, 2, 12, 23}), IsInvalid("group 0: its 3 members"));
  EXPECT_THAT(CheckWithAssignment({0, kSecondPrb, 0, 12, 23}),
              IsInvalid("device 7: a device has at most one grant"));
  config_.nr->max_grants_per_slot = 2;
  EXPECT_THAT(CheckWith(kSecondPrb), IsInvalid("3 grants are more than"));
}

TEST_F(CheckAssignmentsTest, TheMcsIsAllowedAndKeepsTheSizeOfARetransmission) {
  EXPECT_THAT(CheckWith(kSecondPrb, /*mcs=*/1), IsInvalid("its MCS is 1"));
  EXPECT_THAT(CheckWith(kSecondPrb, /*mcs=*/29), IsInvalid("its MCS is 29"));
  candidates_[2].bits = 272;  // MCS 12 on one PRB.
  candidates_[2].missing_bits = 100;
  EXPECT_THAT(CheckWith(kSecondPrb, /*mcs=*/12), IsOk());
  EXPECT_THAT(CheckWith(kSecondPrb, /*mcs=*/13), IsInvalid("block size of 272 bits"));
}

TEST_F(CheckAssignmentsTest, APowerIsOneThatTheRadioHasAndNoMoreThanItsOwn) {
  const auto check_power = [this](float dbm) { return CheckWith(kSecondPrb, /*mcs=*/12, dbm); };
  config_.min_power_dbm = 0;
  config_.power_step_db = 1;
  config_.nr->power_range_db = 6;
  EXPECT_THAT(check_power(17), IsOk());
  EXPECT_THAT(check_power(16), IsInvalid("more than power-range-db = 6 below"));
  EXPECT_THAT(check_power(24), IsInvalid("more than its own power"));
  EXPECT_THAT(check_power(20.5F), IsInvalid("not a multiple of power-step-db"));
  EXPECT_THAT(check_power(-1), IsInvalid("below min-power-dbm"));
  EXPECT_THAT(check_power(NAN), IsInvalid("NaN"));
}

}  // namespace
}  // namespace noma
