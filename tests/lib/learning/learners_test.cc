#include "lib/learning/learners.h"

#include <cmath>
#include <functional>
#include <map>
#include <numeric>

#include "tests/lib/learning/all_plans.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::UnorderedElementsAre;

// One device in an environment that gives feedback on each choice.
struct LoneDevice {
  using World = std::function<FrameFeedback(int frame, int level)>;

  LoneDevice(std::string_view name, const LearnerSettings& settings)
      : learner(Must(MakeLearner(name, settings))),
        state(learner->state_size()),
        plan(settings.frames_per_round) {}

  const Plan& Draw() {
    learner->Plan(state, random, plan);
    return plan;
  }

  // Returns how often it was served.
  int Play(int rounds, const World& world) {
    int served = 0;
    for (int round = 0; round < rounds; ++round) {
      std::vector<FrameFeedback> feedback;
      for (const int level : Draw()) {
        feedback.push_back(world(static_cast<int>(feedback.size()), level));
        served += feedback.back().outcome == Outcome::kServed;
      }
      learner->Learn(state, plan, feedback);
    }
    return served;
  }

  std::unique_ptr<Learner> learner;
  std::vector<double> state;
  Plan plan;
  Random random{1};
};

FrameFeedback ServedIf(bool served, int nsd = 0) {
  return {.played = true, .outcome = served ? Outcome::kServed : Outcome::kExpired, .nsd = nsd};
}

TEST(Learners, NeverPlanMoreThanTheBatteryAndStayFinite) {
  Random random(5);
  for (const LearnerInfo& info : Learners()) {
    for (int trial = 0; trial < 20; ++trial) {
      const int levels = static_cast<int>(random.Between(1, 6));
      LoneDevice device(info.name, {static_cast<int>(random.Between(1, 12)), levels});
      for (int round = 0; round < 30; ++round) {
        device.Play(1, [&](int /*frame*/, int /*level*/) {
          return FrameFeedback{random.Chance(0.9), static_cast<Outcome>(random.Between(0, 2)),
                               static_cast<int>(random.Between(0, 20))};
        });
        const int spent = std::accumulate(device.plan.begin(), device.plan.end(), 0);
        ASSERT_TRUE(spent <= levels || !info.plans_within_battery) << info.name;
      }
      for (const double value : device.state) ASSERT_TRUE(std::isfinite(value)) << info.name;
      EXPECT_THAT(device.learner->CheckState(device.state), IsOk());
    }
  }
}

TEST(Learners, RefuseWhatTheyCannotDo) {
  EXPECT_THAT(MakeLearner("dqn", {}), IsInvalid("the learners are pl, ql, rl"));
  EXPECT_THAT(MakeLearner("pl", {.frames_per_round = 0}), IsInvalid("frames_per_round is 0"));
  EXPECT_THAT(MakeLearner("pl", {.power_levels = 255}), IsInvalid("power_levels is 255"));
  EXPECT_THAT(MakeLearner("pl", {1000, 254}), IsInvalid("too many plans"));
  EXPECT_THAT(MakeLearner("pl", {.exploration = 0}), IsInvalid("exploration is 0"));
  EXPECT_THAT(MakeLearner("ql", {.learning_rate = NAN}), IsInvalid("learning_rate is nan"));
  EXPECT_THAT(MakeLearner("even", {.learning_rate = 0.1}), IsInvalid("even does not learn"));
}

TEST(Ql, BreaksTiesTowardsSilence) {
  EXPECT_THAT(LoneDevice("ql", {.exploration = 1e-6}).Draw(), Each(0));
}

TEST(Ql, MovesHalfwayToTheRewardPlusTheBestNextValue) {
  // The edges: frame 0 spending 0 or 1; frame 1 when empty; frame 1 when full, spending 0 or 1.
  LoneDevice device("ql", {.frames_per_round = 2, .power_levels = 1});
  device.state = {2, 0, 0, 4, 6};
  device.learner->Learn(device.state, Plan{0, 0},
                        std::vector{ServedIf(false, 8), ServedIf(false, 2)});
  EXPECT_THAT(device.state, ElementsAre((2 + 8 + 6) / 2, 0, 0, (4 + 2) / 2, 6));
}

TEST(Rl, SpendsHalfOfWhatIsLeftOnAverage) {
  LoneDevice device("rl", {.frames_per_round = 3});
  std::vector<double> means(3);
  for (int round = 0; round < 10'000; ++round) {
    device.Draw();
    for (int frame = 0; frame < 3; ++frame) means[frame] += device.plan[frame] / 1e4;
  }
  EXPECT_THAT(means, testing::Pointwise(testing::DoubleNear(0.04), {1.5, 0.75, 0.375}));
}

TEST(Even, PicksEverySetOfFramesAlike) {
  LoneDevice device("even", {.frames_per_round = 4, .power_levels = 2});
  std::map<Plan, int> counts;
  for (int round = 0; round < 6000; ++round) ++counts[device.Draw()];
  for (const auto& [plan, count] : counts) {
    EXPECT_THAT(plan, UnorderedElementsAre(0, 0, 1, 1));
    EXPECT_NEAR(count, 1000, 120);
  }
}

TEST(Even, SpreadsMoreLevelsThanFrames) {
  EXPECT_THAT(LoneDevice("even", {3, 7}).Draw(), UnorderedElementsAre(2, 2, 3));
}

TEST(Steady, AsksForOneLevelInEveryFrame) { EXPECT_THAT(LoneDevice("steady", {}).Draw(), Each(1)); }

TEST(PlFast, FindsTheFramesInWhichItIsServedAndFollowsThemWhenTheyMove) {
  LoneDevice device("pl-fast", {});
  for (const int phase : {2, 5}) {
    const auto world = [&](int frame, int level) {
      return ServedIf(level > 0 && frame % 7 == phase);
    };
    device.Play(60, world);
    EXPECT_GE(device.Play(20, world), 57) << phase;  // Of 60; `even` would get 9.
  }
}

TEST(PlFast, RaisesItsPowerWhenOneLevelIsNeverEnough) {
  for (const int needed : {2, 3}) {
    LoneDevice device("pl-fast", {});
    const auto world = [&](int /*frame*/, int level) { return ServedIf(level >= needed); };
    device.Play(60, world);
    EXPECT_GE(device.Play(40, world), 36) << needed;  // The battery allows 40.
  }
}

TEST(PlFast, PrefersTheEmptierFrames) {
  LoneDevice device("pl-fast", {.frames_per_round = 6});
  device.Play(20, [](int frame, int level) { return ServedIf(level > 0, frame < 3 ? 20 : 2); });
  EXPECT_THAT(device.Draw(), ElementsAre(0, 0, 0, 1, 1, 1));
}

}  // namespace
}  // namespace noma
