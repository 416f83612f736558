#include "lib/learning/pl_fast.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "lib/base/check.h"
#include "lib/base/text.h"
#include "lib/learning/path_distribution.h"

namespace noma {
namespace {

// The log weight of an action whose reward is always 1.
constexpr double kFullRewardLogWeight = 50;

// The part of the reward that is lost in a full frame, where serving this device displaces another.
constexpr double kCrowdingCost = 0.5;

// Below 1, so that a frame with an observed success is preferred to an untried one.
constexpr double kBaselineShare = 0.5;

// The weight of one attempt in its level's miss rate, and the rate's decay per round. The decay
// makes a level that failed get tried again eventually.
constexpr double kMissRateStep = 0.05;
constexpr double kMissRateDecay = 0.005;

// A value that keeps decaying would become subnormal, and arithmetic on those is slow.
double FlushToZero(double value) { return std::abs(value) < 1e-12 ? 0 : value; }

class PlFast final : public Learner {
 public:
  explicit PlFast(const LearnerSettings& settings)
      : graph_(settings.frames_per_round, settings.power_levels),
        paths_(graph_),
        places_(static_cast<double>(settings.places_per_frame)),
        rate_(settings.learning_rate.value_or(0.2)),
        exploration_(settings.exploration.value_or(0.3)),
        edge_log_weights_(graph_.edge_count()) {}

  size_t state_size() const override { return Action(graph_.frames(), 1) + graph_.levels(); }

  Status CheckState(std::span<const double> state) const override {
    for (const double miss_rate : state.last(graph_.levels())) {
      NOMA_RETURN_IF_ERROR(CheckRange("a miss rate", miss_rate, 0, 1));
    }
    return OkStatus();
  }

  void Plan(std::span<const double> state, Random& random, std::span<uint8_t> levels) override {
    SetEdgeWeights(state);
    paths_.Draw(random, levels);
  }

  void Learn(std::span<double> state, std::span<const uint8_t> levels,
             std::span<const FrameFeedback> feedback) override {
    NOMA_DCHECK(state.size() == state_size() && feedback.size() == levels.size());
    SetEdgeWeights(state);
    const std::span<const double> edge_probability = paths_.EdgeProbabilities();
    const std::span<double> miss_rates = state.last(graph_.levels());
    for (int frame = 0; frame < graph_.frames(); ++frame) {
      const FrameFeedback& result = feedback[frame];
      if (!result.played) continue;
      const double reward = result.outcome == Outcome::kNoPacket
                                ? 0
                                : 1 - kCrowdingCost * std::min(result.nsd / places_, 1.0);
      for (int level = 1; level <= graph_.levels(); ++level) {
        double served = kBaselineShare * (1 - miss_rates[level - 1]);
        if (level == levels[frame]) {
          served += ((result.outcome == Outcome::kServed ? 1 : 0) - served) /
                    (ActionProbability(edge_probability, frame, level) + exploration_);
        }
        double& log_weight = state[Action(frame, level)];
        log_weight =
            FlushToZero((1 - rate_) * log_weight + rate_ * kFullRewardLogWeight * reward * served);
      }
    }
    UpdateMissRates(miss_rates, levels, feedback);
  }

 private:
  size_t Action(int frame, int level) const {
    return static_cast<size_t>(frame) * graph_.levels() + level - 1;
  }

  void SetEdgeWeights(std::span<const double> state) {
    graph_.ForEachEdge([&](size_t edge, int frame, int /*battery*/, int level) {
      edge_log_weights_[edge] = level == 0 ? 0 : state[Action(frame, level)];
    });
    paths_.SetLogWeights(edge_log_weights_);
  }

  double ActionProbability(std::span<const double> edge_probability, int frame, int level) const {
    double probability = 0;
    for (int battery = std::max(level, graph_.LowestBattery(frame)); battery <= graph_.levels();
         ++battery) {
      probability += edge_probability[graph_.Edge(frame, battery, level)];
    }
    return probability;
  }

  static void UpdateMissRates(std::span<double> miss_rates, std::span<const uint8_t> levels,
                              std::span<const FrameFeedback> feedback) {
    for (double& miss_rate : miss_rates) miss_rate = FlushToZero(miss_rate * (1 - kMissRateDecay));
    for (size_t frame = 0; frame < levels.size(); ++frame) {
      const FrameFeedback& result = feedback[frame];
      if (!result.played || result.outcome == Outcome::kNoPacket || levels[frame] == 0) continue;
      double& miss_rate = miss_rates[levels[frame] - 1];
      miss_rate += kMissRateStep * ((result.outcome == Outcome::kServed ? 0 : 1) - miss_rate);
    }
  }

  TransitionGraph graph_;
  PathDistribution paths_;
  double places_;
  double rate_;
  double exploration_;
  std::vector<double> edge_log_weights_;
};

}  // namespace

std::unique_ptr<Learner> MakePlFast(const LearnerSettings& settings) {
  return std::make_unique<PlFast>(settings);
}

}  // namespace noma
