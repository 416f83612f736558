#include "lib/learning/pl.h"

#include "lib/base/check.h"
#include "lib/learning/edge_math.h"

namespace noma {

Pl::Pl(const LearnerSettings& settings)
    : graph_(settings.frames_per_round, settings.power_levels),
      cover_(graph_),
      paths_(graph_),
      exploration_(settings.exploration.value_or(0.5)),
      rate_(settings.learning_rate.value_or(exploration_ /
                                            (2 * (graph_.frames() + 1) * graph_.PathCount()))),
      reward_per_device_(1 / static_cast<double>(settings.places_per_frame)),
      probability_(graph_.edge_count()) {}

void Pl::Plan(std::span<const double> log_weights, Random& random, std::span<uint8_t> levels) {
  if (random.Chance(exploration_)) {
    cover_.CopyPath(random.Between(0, cover_.size() - 1), levels);
  } else {
    paths_.SetLogWeights(log_weights);
    paths_.Draw(random, levels);
  }
}

void Pl::Learn(std::span<double> log_weights, std::span<const uint8_t> levels,
               std::span<const FrameFeedback> feedback) {
  NOMA_DCHECK(feedback.size() == levels.size());
  const std::span<const double> probability = EdgeProbabilities(log_weights);
  constexpr double kBias = 0.01;  // β
  AddQuotients(rate_ * kBias, probability, log_weights);
  graph_.ForEachEdgeOf(levels, [&](size_t edge, int frame, int /*battery*/, int /*level*/) {
    if (!feedback[frame].played) return;
    log_weights[edge] += rate_ * reward_per_device_ * feedback[frame].nsd / probability[edge];
  });
}

std::span<const double> Pl::EdgeProbabilities(std::span<const double> log_weights) {
  paths_.SetLogWeights(log_weights);
  Blend(paths_.EdgeProbabilities(), cover_.edge_shares(), exploration_, probability_);
  return probability_;
}

std::unique_ptr<Learner> MakePl(const LearnerSettings& settings) {
  return std::make_unique<Pl>(settings);
}

}  // namespace noma
