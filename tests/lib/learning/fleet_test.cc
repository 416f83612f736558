#include "lib/learning/fleet.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "lib/learning/learners.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

using testing::Each;
using testing::ElementsAre;

FleetConfig FleetOf(std::vector<DeviceId> devices, std::string_view learner = "pl-fast") {
  return {std::string(learner), 1, std::move(devices), {.frames_per_round = 4}};
}

// Each device's feedback depends only on its id and the frame.
FrameResult ResultFor(FrameNumber frame, const std::vector<DeviceId>& devices) {
  FrameResult result{.frame = frame, .nsd = static_cast<int>(frame % 7) + 1};
  for (const DeviceId device : devices) {
    const auto outcome = static_cast<Outcome>(Random(frame).Fork(device).Between(0, 2));
    result.devices.push_back({.device = device, .outcome = outcome, .choice_applied = true});
  }
  return result;
}

void Feed(Fleet& fleet, FrameNumber first, FrameNumber end, const std::vector<DeviceId>& listed) {
  for (FrameNumber frame = first; frame < end; ++frame) fleet.Observe(ResultFor(frame, listed));
}

TEST(Fleet, PlansAgainAfterTheLastFrameOfARound) {
  Fleet fleet = Must(Fleet::Create(FleetOf({7, 8}), 6));
  EXPECT_EQ(fleet.plan().first_frame, 4);
  EXPECT_THAT(fleet.plan().devices, ElementsAre(7, 8));
  EXPECT_EQ(fleet.plan().levels.size(), 8);
  EXPECT_FALSE(fleet.Observe(ResultFor(6, {7, 8})));
  EXPECT_TRUE(fleet.Observe(ResultFor(7, {7, 8})));
  EXPECT_EQ(fleet.plan().first_frame, 8);
}

TEST(Fleet, APlanMadeAheadIsUsedUnchangedAndSurvivesARestore) {
  FleetConfig config = FleetOf({7, 8});
  config.plans_ahead = true;
  Fleet fleet = Must(Fleet::Create(config, 0));
  ASSERT_EQ(fleet.new_plans().size(), 2);
  for (FrameNumber first = 0; first < 40; first += 4) {
    const PowerPlan promised = *fleet.plans().back();
    EXPECT_EQ(promised.first_frame, first + 4);
    Feed(fleet, first, first + 4, {7, 8});
    EXPECT_EQ(fleet.plan(), promised);
    ASSERT_EQ(fleet.new_plans().size(), 1);
    EXPECT_EQ(fleet.new_plans().front()->first_frame, first + 8);
  }
  Fleet restored = Must(Fleet::Restore(config, fleet.Save()));
  Feed(fleet, 40, 52, {7, 8});
  Feed(restored, 40, 52, {7, 8});
  EXPECT_EQ(restored.Save().learners, fleet.Save().learners);
  EXPECT_EQ(*restored.plans().back(), *fleet.plans().back());

  fleet.Observe(ResultFor(1000, {7, 8}));
  EXPECT_EQ(fleet.new_plans().size(), 2) << "after a jump both rounds are new";

  FleetState overdrawn = fleet.Save();
  overdrawn.levels.assign(8, 3);
  EXPECT_THAT(Fleet::Restore(config, overdrawn), IsInvalid("exceed its battery"));
}

TEST(Fleet, ADeviceActsTheSameWhoeverSharesItsFleetOrItsResults) {
  for (const LearnerInfo& learner : Learners()) {
    Fleet alone = Must(Fleet::Create(FleetOf({5}, learner.name), 0));
    Fleet crowd = Must(Fleet::Create(FleetOf({9, 2, 5}, learner.name), 0));
    Feed(alone, 0, 40, {5});
    Feed(crowd, 0, 40, {77, 5, 78, 9});
    EXPECT_EQ(alone.Save().learners[0], crowd.Save().learners[2]) << learner.name;
    EXPECT_TRUE(std::equal(alone.plan().levels.begin(), alone.plan().levels.end(),
                           crowd.plan().levels.begin() + 8));
    EXPECT_THAT(crowd.Save().learners[1], Each(0)) << "device 2 was never listed";
  }
}

TEST(Fleet, IgnoresAResultThatItHasSeen) {
  Fleet once = Must(Fleet::Create(FleetOf({1}), 0));
  Fleet twice = Must(Fleet::Create(FleetOf({1}), 0));
  for (FrameNumber frame = 0; frame < 12; ++frame) {
    FrameResult result = ResultFor(frame, {1});
    once.Observe(result);
    twice.Observe(result);
    result.nsd = 19;
    EXPECT_FALSE(twice.Observe(result));
  }
  EXPECT_EQ(once.Save().learners, twice.Save().learners);
}

TEST(Fleet, LearnsNothingFromChoicesThatCameLate) {
  Fleet fleet = Must(Fleet::Create(FleetOf({1}, "pl"), 0));
  Feed(fleet, 0, 4, {1});
  const FleetState before = fleet.Save();
  for (FrameNumber frame = 4; frame < 8; ++frame) {
    fleet.Observe({.frame = frame, .nsd = 9, .devices = {{.device = 1, .choice_applied = false}}});
  }
  EXPECT_EQ(fleet.Save().first_frame, 8);
  EXPECT_EQ(fleet.Save().learners, before.learners);
}

TEST(Fleet, JumpsAnyNumberOfFramesAndLearnsFromTheFramesBefore) {
  constexpr FrameNumber kFar = FrameNumber{1} << 63;
  Fleet fleet = Must(Fleet::Create(FleetOf({1}, "pl"), 0));
  Feed(fleet, 0, 2, {1});
  EXPECT_TRUE(fleet.Observe(ResultFor(kFar + 1, {1})));
  EXPECT_EQ(fleet.plan().first_frame, kFar);
  EXPECT_THAT(fleet.Save().learners[0], Each(testing::Gt(0)));
  EXPECT_TRUE(fleet.Observe(ResultFor(kMaxFrame, {1})));
  EXPECT_EQ(fleet.plan().first_frame, kMaxFrame);
}

TEST(Fleet, ARestoredFleetCarriesOnBitForBit) {
  for (const LearnerInfo& learner : Learners()) {
    const FleetConfig config = FleetOf({3, 4}, learner.name);
    Fleet original = Must(Fleet::Create(config, 0));
    Feed(original, 0, 22, config.devices);
    const FleetState state = original.Save();
    ASSERT_EQ(state.first_frame, 20);

    Fleet restored = Must(Fleet::Restore(config, state));
    EXPECT_EQ(restored.plan(), original.plan()) << learner.name;
    Feed(original, 22, 40, config.devices);
    Feed(restored, 20, 40, config.devices);
    EXPECT_EQ(restored.plan(), original.plan()) << learner.name;
    EXPECT_EQ(restored.Save().learners, original.Save().learners) << learner.name;
  }
}

TEST(Fleet, RefusesAStateThatDoesNotFit) {
  const FleetConfig config = FleetOf({3});
  FleetState state = Must(Fleet::Create(config, 0)).Save();
  EXPECT_THAT(Fleet::Restore(FleetOf({3, 4}), state), IsInvalid("of 1 devices, not 2"));
  EXPECT_THAT(Fleet::Restore(FleetOf({3}, "pl"), state), IsInvalid("15 values, but pl keeps 34"));
  state.learners[0].back() = 2;
  EXPECT_THAT(Fleet::Restore(config, state), IsInvalid("device 3: a miss rate is 2"));
  state.learners[0].front() = NAN;
  EXPECT_THAT(Fleet::Restore(config, state), IsInvalid("device 3: a learned value is nan"));
  state.first_frame = 5;
  EXPECT_THAT(Fleet::Restore(config, state), IsInvalid("does not start a round"));
}

TEST(Fleet, RefusesADeviceTwiceAndAFleetOverTheMemoryLimit) {
  EXPECT_THAT(Fleet::Create(FleetOf({1, 2, 1}), 0), IsInvalid("device 1 is listed twice"));
  FleetConfig huge = FleetOf(std::vector<DeviceId>(200'000), "ql");
  huge.settings = {.frames_per_round = 1000, .power_levels = 32};
  EXPECT_THAT(Fleet::Create(huge, 0), FailsWith(StatusCode::kResourceExhausted, "limit is 2 GB"));
}

// Checkpoints and published seeds rest on these bits, on every machine and in every release.
TEST(Fleet, ASeedGivesTheSamePlansAndStateEverywhere) {
  std::vector<uint64_t> digests;
  for (const char* learner : {"pl", "ql", "rl", "pl-fast", "even"}) {
    Fleet fleet = Must(Fleet::Create(FleetOf({1, 2, 3}, learner), 0));
    Feed(fleet, 0, 200, {1, 2, 3});
    Random digest(0);
    for (const uint8_t level : fleet.plan().levels) digest = digest.Fork(level);
    for (const std::vector<double>& values : fleet.Save().learners) {
      for (const double value : values) digest = digest.Fork(std::bit_cast<uint64_t>(value));
    }
    digests.push_back(digest.Bits() >> 32);
  }
  EXPECT_THAT(digests, ElementsAre(2980937761, 3355598622, 2916382392, 208884610, 2656802680));
}

}  // namespace
}  // namespace noma
