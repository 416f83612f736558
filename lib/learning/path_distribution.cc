#include "lib/learning/path_distribution.h"

#include <algorithm>

#include "lib/learning/edge_math.h"

namespace noma {
namespace {

// kMaxPaths paths of this log weight still sum to a finite number.
constexpr double kSafePathLogWeight = 200;

}  // namespace

PathDistribution::PathDistribution(const TransitionGraph& graph)
    : graph_(graph),
      weight_(graph.edge_count()),
      probability_(graph.edge_count()),
      before_(graph.node_count()),
      after_(graph.node_count(), 1),
      best_after_(graph.node_count(), 0) {}

void PathDistribution::SetLogWeights(std::span<const double> log_weights) {
  const bool is_safe = AllWithin(log_weights, kSafePathLogWeight / graph_.frames());
  ExpOfEach(is_safe ? log_weights : RelativeToBestPath(log_weights), weight_);
  SumWeightsAfter();
}

// Divides every path's weight by the heaviest's, in such a way that no edge weighs more than 1 and
// each node has an edge that weighs just that. Whatever then underflows was negligible.
std::span<const double> PathDistribution::RelativeToBestPath(std::span<const double> log_weights) {
  for (int frame = graph_.frames() - 1; frame >= 0; --frame) {
    const double* const next = &best_after_[graph_.Node(frame + 1, 0)];
    for (int battery = graph_.LowestBattery(frame); battery <= graph_.levels(); ++battery) {
      const size_t idle = graph_.Edge(frame, battery, 0);
      double best = log_weights[idle] + next[battery];
      for (int level = 0; level <= battery; ++level) {
        weight_[idle + level] = log_weights[idle + level] + next[battery - level];
        best = std::max(best, weight_[idle + level]);
      }
      for (int level = 0; level <= battery; ++level) weight_[idle + level] -= best;
      best_after_[graph_.Node(frame, battery)] = best;
    }
  }
  return weight_;
}

void PathDistribution::SumWeightsAfter() {
  for (int frame = graph_.frames() - 1; frame >= 0; --frame) {
    const double* const next = &after_[graph_.Node(frame + 1, 0)];
    for (int battery = graph_.LowestBattery(frame); battery <= graph_.levels(); ++battery) {
      const double* const weight = &weight_[graph_.Edge(frame, battery, 0)];
      double sum = 0;
      for (int level = 0; level <= battery; ++level) sum += weight[level] * next[battery - level];
      after_[graph_.Node(frame, battery)] = sum;
    }
  }
}

void PathDistribution::Draw(Random& random, std::span<uint8_t> plan) const {
  int battery = graph_.levels();
  for (int frame = 0; frame < graph_.frames(); ++frame) {
    const double* const weight = &weight_[graph_.Edge(frame, battery, 0)];
    const double* const next = &after_[graph_.Node(frame + 1, 0)];
    double rest = random.Uniform() * after_[graph_.Node(frame, battery)];
    int level = 0;
    for (; level < battery; ++level) {
      rest -= weight[level] * next[battery - level];
      if (rest < 0) break;
    }
    plan[frame] = level;
    battery -= level;
  }
}

std::span<const double> PathDistribution::EdgeProbabilities() {
  std::fill(before_.begin(), before_.end(), 0);
  before_[graph_.source()] = 1 / after_[graph_.source()];
  graph_.ForEachEdge([&](size_t edge, int frame, int battery, int level) {
    const size_t head = graph_.Node(frame + 1, battery - level);
    const double through = before_[graph_.Node(frame, battery)] * weight_[edge];
    before_[head] += through;
    probability_[edge] = through * after_[head];
  });
  return probability_;
}

}  // namespace noma
