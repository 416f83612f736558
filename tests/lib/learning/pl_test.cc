#include "lib/learning/pl.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <gmock/gmock.h>

#include "tests/lib/learning/all_plans.h"

namespace noma {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

std::vector<double> RandomLogWeights(const TransitionGraph& graph, double spread) {
  Random random(7);
  std::vector<double> log_weights(graph.edge_count());
  for (double& log_weight : log_weights) log_weight = random.Uniform(-spread, spread);
  return log_weights;
}

// The chance of each plan at γ = 0.5, straight from the definition.
std::map<Plan, double> EnumeratePlans(const TransitionGraph& graph,
                                      const std::vector<double>& log_weights) {
  std::map<Plan, double> chances;
  double heaviest = -HUGE_VAL;
  for (const Plan& plan : AllPlans(graph.frames(), graph.levels())) {
    graph.ForEachEdgeOf(plan, [&](size_t edge, auto...) { chances[plan] += log_weights[edge]; });
    heaviest = std::max(heaviest, chances[plan]);
  }
  double total = 0;
  for (auto& [plan, chance] : chances) total += chance = std::exp(chance - heaviest);
  for (auto& [plan, chance] : chances) chance *= 0.5 / total;

  const CoveringPaths cover(graph);
  Plan covering(graph.frames());
  for (int64_t i = 0; i < cover.size(); ++i) {
    cover.CopyPath(i, covering);
    chances[covering] += 0.5 / static_cast<double>(cover.size());
  }
  return chances;
}

void ExpectEdgeProbabilitiesOfEnumeration(const TransitionGraph& graph,
                                          const std::vector<double>& log_weights) {
  std::vector<double> expected(graph.edge_count());
  for (const auto& entry : EnumeratePlans(graph, log_weights)) {
    graph.ForEachEdgeOf(entry.first, [&](size_t edge, auto...) { expected[edge] += entry.second; });
  }
  Pl pl({.frames_per_round = graph.frames(), .power_levels = graph.levels()});
  const std::span<const double> actual = pl.EdgeProbabilities(log_weights);
  EXPECT_THAT(std::vector(actual.begin(), actual.end()), Pointwise(DoubleNear(1e-9), expected));
}

TEST(Pl, EdgeProbabilitiesEqualPathEnumeration) {
  for (const TransitionGraph graph : {TransitionGraph(1, 3), {3, 2}, {6, 3}, {4, 5}, {7, 1}}) {
    ExpectEdgeProbabilitiesOfEnumeration(graph, RandomLogWeights(graph, 2));
  }
}

TEST(Pl, WeightsBeyondTheRangeOfADoubleStillGiveExactProbabilities) {
  const TransitionGraph graph(6, 3);
  ExpectEdgeProbabilitiesOfEnumeration(graph, RandomLogWeights(graph, 5000));
  for (const double shift : {-1e5, 1e5}) {
    std::vector<double> log_weights = RandomLogWeights(graph, 2);
    for (double& log_weight : log_weights) log_weight += shift;
    ExpectEdgeProbabilitiesOfEnumeration(graph, log_weights);
  }
}

TEST(Pl, DrawsEachPlanAsOftenAsItShould) {
  constexpr int kDraws = 50'000;
  const TransitionGraph graph(4, 3);
  const std::vector<double> log_weights = RandomLogWeights(graph, 1);
  Pl pl({.frames_per_round = 4});
  Random random(1);
  std::map<Plan, int> counts;
  Plan drawn(4);
  for (int i = 0; i < kDraws; ++i) {
    pl.Plan(log_weights, random, drawn);
    ++counts[drawn];
  }
  for (const auto& [plan, chance] : EnumeratePlans(graph, log_weights)) {
    EXPECT_NEAR(counts[plan], kDraws * chance, 4 * std::sqrt(kDraws * chance));
  }
}

TEST(Pl, UsesThePublishedRate) { EXPECT_DOUBLE_EQ(Pl({}).rate(), 0.5 / (2 * 21 * 1771)); }

TEST(Pl, AddsTheBiasedEstimateToEveryEdge) {
  // One frame and one level: two edges, each taken with probability 1/2.
  Pl pl({.frames_per_round = 1, .power_levels = 1, .places_per_frame = 20, .learning_rate = 0.1});
  std::vector<double> log_weights(2);
  pl.Learn(log_weights, Plan{1}, std::vector<FrameFeedback>{{.played = true, .nsd = 5}});
  EXPECT_DOUBLE_EQ(log_weights[0], 0.1 * 0.01 / 0.5);
  EXPECT_DOUBLE_EQ(log_weights[1], 0.1 * (0.01 + 0.25) / 0.5);
}

TEST(Pl, WithALargerRateFindsTheOneRewardingPath) {
  const Plan rewarding = {1, 0, 0, 1, 0, 1};  // Not a covering path.
  Pl pl({.frames_per_round = 6, .places_per_frame = 1, .learning_rate = 0.02, .exploration = 0.1});
  std::vector<double> log_weights(pl.state_size());
  Random random(1);
  Plan plan(6);
  std::vector<FrameFeedback> feedback(6);
  int late_hits = 0;
  for (int round = 0; round < 2000; ++round) {
    pl.Plan(log_weights, random, plan);
    bool is_on_path = true;
    for (int frame = 0; frame < 6; ++frame) {
      is_on_path &= plan[frame] == rewarding[frame];
      feedback[frame] = {.played = true, .nsd = is_on_path ? 1 : 0};
    }
    pl.Learn(log_weights, plan, feedback);
    late_hits += round >= 1500 && is_on_path;
  }
  EXPECT_GT(late_hits, 425);  // Of 500, of which about 50 explore. Chance alone would give 5.
}

}  // namespace
}  // namespace noma
