#include "lib/learning/pl_fast.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "lib/base/text.h"
#include "lib/learning/path_distribution.h"

namespace noma {
namespace {

// The log weight of an action whose reward is always 1.
constexpr double kFullRewardLogWeight = 50;

// The part of the reward that is lost in a full frame, where a place is taken from someone else.
constexpr double kCrowdingCost = 0.5;

// Below 1, so that a frame that worked is preferred to one that merely should.
constexpr double kBaselineShare = 0.5;

// One attempt's share of its level's miss rate, and the part forgotten in a round, so that a level
// that failed is tried again some day.
constexpr double kMissRateStep = 0.05;
constexpr double kMissRateFading = 0.005;

// A value that only ever fades would end as a subnormal number, on which arithmetic is slow.
double ZeroIfFaded(double value) { return std::abs(value) < 1e-12 ? 0 : value; }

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
    WeighEdges(state);
    paths_.Draw(random, levels);
  }

  void Learn(std::span<double> state, std::span<const uint8_t> levels,
             std::span<const FrameFeedback> feedback) override {
    WeighEdges(state);
    const std::span<const double> edge_probability = paths_.EdgeProbabilities();
    const std::span<double> miss_rates = state.last(graph_.levels());
    for (int frame = 0; frame < graph_.frames(); ++frame) {
      const FrameFeedback& heard = feedback[frame];
      if (!heard.played) continue;
      const double worth = heard.outcome == Outcome::kNoPacket
                               ? 0
                               : 1 - kCrowdingCost * std::min(heard.nsd / places_, 1.0);
      for (int level = 1; level <= graph_.levels(); ++level) {
        double served = kBaselineShare * (1 - miss_rates[level - 1]);
        if (level == levels[frame]) {
          served += ((heard.outcome == Outcome::kServed ? 1 : 0) - served) /
                    (ActionProbability(edge_probability, frame, level) + exploration_);
        }
        double& log_weight = state[Action(frame, level)];
        log_weight =
            ZeroIfFaded((1 - rate_) * log_weight + rate_ * kFullRewardLogWeight * worth * served);
      }
    }
    UpdateMissRates(miss_rates, levels, feedback);
  }

 private:
  size_t Action(int frame, int level) const {
    return static_cast<size_t>(frame) * graph_.levels() + level - 1;
  }

  void WeighEdges(std::span<const double> state) {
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
    for (double& miss_rate : miss_rates) miss_rate = ZeroIfFaded(miss_rate * (1 - kMissRateFading));
    for (size_t frame = 0; frame < levels.size(); ++frame) {
      const FrameFeedback& heard = feedback[frame];
      if (!heard.played || heard.outcome == Outcome::kNoPacket || levels[frame] == 0) continue;
      double& miss_rate = miss_rates[levels[frame] - 1];
      miss_rate += kMissRateStep * ((heard.outcome == Outcome::kServed ? 0 : 1) - miss_rate);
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
