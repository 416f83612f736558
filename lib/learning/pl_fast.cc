#include "lib/learning/pl_fast.h"

#include <algorithm>
#include <vector>

#include "lib/learning/path_distribution.h"

namespace noma {
namespace {

constexpr double kRate = 4;
constexpr double kForgetting = 0.1;
constexpr double kImplicitExploration = 0.3;
constexpr double kCrowdingCost = 0.1;
constexpr double kBaselineRate = 0.05;
constexpr double kBaselineForgetting = 0.005;
constexpr double kBaselineTrust = 0.8;

class PlFast final : public Learner {
 public:
  explicit PlFast(const LearnerSettings& settings)
      : graph_(settings.frames_per_round, settings.power_levels),
        paths_(graph_),
        places_(static_cast<double>(settings.places_per_frame)),
        edge_log_weights_(graph_.edge_count()) {}

  size_t state_size() const override { return Action(graph_.frames(), 1) + graph_.levels(); }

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
        double served = kBaselineTrust * (1 - miss_rates[level - 1]);
        if (level == levels[frame]) {
          served += ((heard.outcome == Outcome::kServed ? 1 : 0) - served) /
                    (ActionProbability(edge_probability, frame, level) + kImplicitExploration);
        }
        double& log_weight = state[Action(frame, level)];
        log_weight = (1 - kForgetting) * log_weight + kRate * worth * served;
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
    for (double& miss_rate : miss_rates) miss_rate *= 1 - kBaselineForgetting;
    for (size_t frame = 0; frame < levels.size(); ++frame) {
      const FrameFeedback& heard = feedback[frame];
      if (!heard.played || heard.outcome == Outcome::kNoPacket || levels[frame] == 0) continue;
      double& miss_rate = miss_rates[levels[frame] - 1];
      miss_rate += kBaselineRate * ((heard.outcome == Outcome::kServed ? 0 : 1) - miss_rate);
    }
  }

  TransitionGraph graph_;
  PathDistribution paths_;
  double places_;
  std::vector<double> edge_log_weights_;
};

}  // namespace

std::unique_ptr<Learner> MakePlFast(const LearnerSettings& settings) {
  return std::make_unique<PlFast>(settings);
}

}  // namespace noma
