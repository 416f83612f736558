// Path learning: EXP3 over the paths of the transition graph, rewarded by each frame's NSD (Mlika
// and Cherkaoui, 2021, after György, Linder, Lugosi and Ottucsák, 2007).
//
// The paper prints the update as w·exp(ηr). We take r there to be the estimate that it has just
// defined, (β + reward)/q on the path played and β/q elsewhere, with the reward scaled to [0, 1].
// O(edges) a round. The state is the logarithm of each edge's weight.
//
// `exploration` is γ, the chance of playing a covering path: 0.5. `learning_rate` is η: the paper's
// γ / (2 (k + 1) σ), about 7e-6, at which the weights hardly move in 100 rounds.
#pragma once

#include <memory>
#include <vector>

#include "lib/learning/covering_paths.h"
#include "lib/learning/learner.h"
#include "lib/learning/path_distribution.h"

namespace noma {

class Pl final : public Learner {
 public:
  explicit Pl(const LearnerSettings& settings);

  size_t state_size() const override { return graph_.edge_count(); }
  void Plan(std::span<const double> log_weights, Random& random,
            std::span<uint8_t> levels) override;
  void Learn(std::span<double> log_weights, std::span<const uint8_t> levels,
             std::span<const FrameFeedback> feedback) override;

  double rate() const { return rate_; }

  // The chance that a plan uses each edge, q in the paper. Valid until the next call.
  std::span<const double> EdgeProbabilities(std::span<const double> log_weights);

 private:
  TransitionGraph graph_;
  CoveringPaths cover_;
  PathDistribution paths_;
  double exploration_;
  double rate_;
  double reward_per_device_;
  std::vector<double> probability_;
};

std::unique_ptr<Learner> MakePl(const LearnerSettings& settings);

}  // namespace noma
