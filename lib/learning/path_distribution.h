// Draws a path with probability proportional to the product of its edges' weights, and gives the
// probability of each edge, without listing the paths (György, Linder, Lugosi and Ottucsák, 2007).
//
// Both come from the sums of path weights before and after each node, F and H in that paper.
// O(edges), no allocation.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/base/random.h"
#include "lib/learning/transition_graph.h"

namespace noma {

class PathDistribution {
 public:
  // With more paths than this, a sum of their weights could overflow.
  static constexpr double kMaxPaths = 1e200;

  explicit PathDistribution(const TransitionGraph& graph);

  // Takes the natural logarithm of each edge's weight, however large or small.
  void SetLogWeights(std::span<const double> log_weights);

  void Draw(Random& random, std::span<uint8_t> plan) const;

  // By edge. Valid until the next call.
  std::span<const double> EdgeProbabilities();

 private:
  std::span<const double> RelativeToBestPath(std::span<const double> log_weights);
  void SumWeightsAfter();

  TransitionGraph graph_;
  std::vector<double> weight_;       // By edge.
  std::vector<double> probability_;  // By edge.
  std::vector<double> after_;        // By node: H.
  std::vector<double> best_after_;   // By node: the highest log weight of a path to the end.
};

}  // namespace noma
