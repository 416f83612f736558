#include "lib/learning/ql.h"

#include <algorithm>

#include "lib/base/check.h"
#include "lib/learning/transition_graph.h"

namespace noma {
namespace {

class Ql final : public Learner {
 public:
  explicit Ql(const LearnerSettings& settings)
      : graph_(settings.frames_per_round, settings.power_levels),
        rate_(settings.learning_rate.value_or(0.5)),
        exploration_(settings.exploration.value_or(0.1)) {}

  size_t state_size() const override { return graph_.edge_count(); }

  void Plan(std::span<const double> values, Random& random, std::span<uint8_t> levels) override {
    int battery = graph_.levels();
    for (int frame = 0; frame < graph_.frames(); battery -= levels[frame++]) {
      levels[frame] = random.Chance(exploration_) ? random.Between(0, battery)
                                                  : BestLevel(values, frame, battery);
    }
  }

  void Learn(std::span<double> values, std::span<const uint8_t> levels,
             std::span<const FrameFeedback> feedback) override {
    NOMA_DCHECK(values.size() == state_size() && feedback.size() == levels.size());
    graph_.ForEachEdgeOf(levels, [&](size_t edge, int frame, int battery, int level) {
      if (!feedback[frame].played) return;
      const double target = feedback[frame].nsd + BestValue(values, frame + 1, battery - level);
      values[edge] += rate_ * (target - values[edge]);
    });
  }

 private:
  int BestLevel(std::span<const double> values, int frame, int battery) const {
    const auto choices = values.subspan(graph_.Edge(frame, battery, 0), battery + 1);
    return static_cast<int>(std::max_element(choices.begin(), choices.end()) - choices.begin());
  }

  double BestValue(std::span<const double> values, int frame, int battery) const {
    if (frame == graph_.frames()) return 0;
    return values[graph_.Edge(frame, battery, BestLevel(values, frame, battery))];
  }

  TransitionGraph graph_;
  double rate_;
  double exploration_;
};

}  // namespace

std::unique_ptr<Learner> MakeQl(const LearnerSettings& settings) {
  return std::make_unique<Ql>(settings);
}

}  // namespace noma
