#include "lib/learning/path_distribution.h"

#include <algorithm>
#include <array>
#include <type_traits>

#include "lib/base/check.h"
#include "lib/cell/config.h"
#include "lib/learning/edge_math.h"

namespace noma {
namespace {

// kMaxPaths paths of this log weight still sum to a finite number.
constexpr double kSafePathLogWeight = 200;

// Calls pass(levels, column), with a zero in `column` for each node of a frame. The default number
// of levels is passed as a compile-time constant: the compiler then unrolls a frame and keeps the
// column in registers.
template <typename Pass>
void WithColumn(int levels, Pass pass) {
  constexpr int kUsualLevels = DeviceConfig().power_levels;
  if (levels == kUsualLevels) {
    pass(std::integral_constant<int, kUsualLevels>(), std::array<double, kUsualLevels + 1>());
  } else {
    pass(levels, std::array<double, kMaxPowerLevels + 1>());
  }
}

// Calls visit(0) to visit(last), unrolled if `last` is a compile-time constant. As a loop, GCC
// vectorises the sums of two or three terms inside it, which makes them three times slower.
template <typename Last, typename Visit>
void CountTo(Last last, Visit visit) {
  if constexpr (std::is_same_v<Last, int>) {
    for (int i = 0; i <= last; ++i) visit(i);
  } else {
    if constexpr (Last::value > 0) CountTo(std::integral_constant<int, Last::value - 1>(), visit);
    visit(last);
  }
}

}  // namespace

PathDistribution::PathDistribution(const TransitionGraph& graph)
    : graph_(graph),
      weight_(graph.edge_count()),
      probability_(graph.edge_count()),
      after_(graph.node_count(), 1),
      best_after_(graph.node_count(), 0) {}

void PathDistribution::SetLogWeights(std::span<const double> log_weights) {
  NOMA_DCHECK(log_weights.size() == graph_.edge_count());
  const bool is_safe = AllWithin(log_weights, kSafePathLogWeight / graph_.frames());
  ExpOfEach(is_safe ? log_weights : RelativeToBestPath(log_weights), weight_);
  SumWeightsAfter();
}

// Divides every path's weight by that of the heaviest path, such that no edge has a weight above 1
// and every node has an edge with a weight of exactly 1. Any weight that then underflows is
// negligible.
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
  WithColumn(graph_.levels(), [this](auto levels, auto after) {
    const TransitionGraph graph(graph_.frames(), levels);
    for (int battery = 0; battery <= levels; ++battery) after[battery] = 1;
    for (int frame = graph.frames() - 1; frame >= 0; --frame) {
      // In place, from the top: a node needs only the next frame's nodes at or below its battery.
      CountTo(levels, [&](auto spent) {
        const int battery = levels - spent;
        if (battery < graph.LowestBattery(frame)) return;
        const double* const weight = &weight_[graph.Edge(frame, battery, 0)];
        double sum = weight[battery] * after[0];
        for (int left = 1; left <= battery; ++left) sum += weight[battery - left] * after[left];
        after_[graph.Node(frame, battery)] = after[battery] = sum;
      });
    }
  });
}

void PathDistribution::Draw(Random& random, std::span<uint8_t> plan) const {
  NOMA_DCHECK(std::ssize(plan) == graph_.frames());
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
  // `before` is F, divided by the weight of all paths.
  WithColumn(graph_.levels(), [this](auto levels, auto before) {
    const TransitionGraph graph(graph_.frames(), levels);
    before[levels] = 1 / after_[graph.source()];
    for (int frame = 0; frame < graph.frames(); ++frame) {
      const double* const next = &after_[graph.Node(frame + 1, 0)];
      // In place, from the bottom: a node feeds only the next frame's nodes at or below it.
      CountTo(levels, [&](auto battery) {
        if (battery < graph.LowestBattery(frame)) return;
        const size_t idle = graph.Edge(frame, battery, 0);
        const double reach = before[battery];
        for (int level = 0; level <= battery; ++level) {
          const int left = battery - level;
          const double through = reach * weight_[idle + level];
          before[left] = level == 0 ? through : before[left] + through;
          probability_[idle + level] = through * next[left];
        }
      });
    }
  });
  return probability_;
}

}  // namespace noma
