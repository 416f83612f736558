#include "client/sim/learn/learning_run.h"

#include "tests/support/status_matchers.h"

namespace noma {
namespace {

LearningResult Learned(const LearningSetup& setup) { return Must(RunLearning(setup, 2)); }

LearningResult LearnedByPaperFleet(const std::string& learner, int devices) {
  return Learned({.scenario = {.devices = devices, .frames = 20}, .learner = learner, .runs = 2});
}

TEST(LearningRun, DoesNotDependOnTheThreads) {
  const LearningSetup setup{.learner = "pl-fast", .rounds = 3, .runs = 5};
  const LearningResult one = Must(RunLearning(setup, 1));
  const LearningResult four = Must(RunLearning(setup, 4));
  EXPECT_EQ(one.nsd_per_round, four.nsd_per_round);
  EXPECT_EQ(one.mean_nsd_per_run, four.mean_nsd_per_run);
  EXPECT_EQ(one.power_per_frame_w, four.power_per_frame_w);
}

TEST(LearningRun, SummarisesTheLastRounds) {
  const LearningResult result =
      Learned({.learner = "steady", .rounds = 3, .runs = 2, .last_rounds = 2});
  EXPECT_DOUBLE_EQ(result.mean_nsd, (result.nsd_per_round[1] + result.nsd_per_round[2]) / 2);
  EXPECT_EQ(result.places_per_round, 400);
  EXPECT_NEAR(result.packets_offered, 2000, 1);
  EXPECT_NEAR(result.energy_j, 100 * 0.2, 1e-9);
  for (int frame = 0; frame < 20; ++frame) {
    EXPECT_NEAR(result.power_per_frame_w[frame], frame < 3 ? 0.2 / 3 : 0, 1e-6);
  }
}

TEST(LearningRun, SameChannelsRepeatTheRound) {
  LearningSetup setup{
      .scenario = {.devices = 10, .frames = 3}, .learner = "steady", .rounds = 5, .runs = 1};
  const double first = Learned(setup).nsd_per_round[0];
  EXPECT_THAT(Learned(setup).nsd_per_round, testing::Not(testing::Each(first)));
  setup.same_channels = true;
  EXPECT_THAT(Learned(setup).nsd_per_round, testing::Each(first));
}

// The expected values are read from the plots of Mlika and Cherkaoui, 2021.
TEST(LearningRun, PlMatchesThePaperAndSpendsEvenly) {
  const LearningResult result = LearnedByPaperFleet("pl", 100);
  EXPECT_NEAR(result.mean_nsd, 190.02, 0.05 * 190.02);
  EXPECT_THAT(result.power_per_frame_w, testing::Each(testing::DoubleNear(0.0086, 0.0025)));
}

TEST(LearningRun, QlMatchesThePaperAndSpendsEarly) {
  const LearningResult result = LearnedByPaperFleet("ql", 300);
  EXPECT_NEAR(result.mean_nsd, 297.32, 0.05 * 297.32);
  EXPECT_NEAR(result.power_per_frame_w[0], 0.0255, 0.005);
  EXPECT_NEAR(result.power_per_frame_w[9], 0.0079, 0.003);
  EXPECT_NEAR(result.power_per_frame_w[19], 0.0021, 0.0015);
}

TEST(LearningRun, RlMatchesThePaperAndHalvesItsPower) {
  const LearningResult result = LearnedByPaperFleet("rl", 100);
  EXPECT_NEAR(result.mean_nsd, 86.72, 0.05 * 86.72);
  EXPECT_NEAR(result.power_per_frame_w[0], 0.0991, 0.005);
  EXPECT_NEAR(result.power_per_frame_w[2], 0.0257, 0.005);
}

TEST(LearningRun, PlFastServesFarMoreThanPlAndNearlyAll300OnRepeatedChannels) {
  EXPECT_GE(Learned({.learner = "pl-fast", .runs = 2}).mean_nsd, 255);
  EXPECT_GE(Learned({.same_channels = true, .learner = "pl-fast", .runs = 2}).mean_nsd, 285);
}

TEST(LearningRun, PlFastFindsStructureAndRecoversFromItsChange) {
  LearningSetup setup{.structure = {.period_frames = 5, .far_share = 0.5, .change_round = 20},
                      .learner = "even",
                      .rounds = 40,
                      .runs = 4};
  const double even = Learned(setup).mean_nsd;
  setup.learner = "pl-fast";
  const LearningResult fast = Learned(setup);
  EXPECT_GT(fast.nsd_per_round[19], 3 * even);
  EXPECT_LT(fast.nsd_per_round[20], 2 * even);
  EXPECT_GT(fast.mean_nsd, 3 * even);
}

TEST(LearningRun, RefusesACellThatContradictsTheScenario) {
  EXPECT_THAT(RunLearning({.cell = {{"frames-per-round", "5"}}}, 1),
              IsInvalid("the scenario sets"));
}

}  // namespace
}  // namespace noma
