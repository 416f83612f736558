#include "lib/learning/ql.h"

#include <algorithm>

#include "lib/learning/transition_graph.h"

namespace noma {
namespace {

class Ql final : public Learner {
 public:
  Ql(const LearnerSettings& settings, const QlParameters& parameters)
      : graph_(settings.frames_per_round, settings.power_levels), parameters_(parameters) {}

  size_t state_size() const override { return graph_.edge_count(); }

  void Plan(std::span<const double> values, Random& random, std::span<uint8_t> levels) override {
    int battery = graph_.levels();
    for (int frame = 0; frame < graph_.frames(); battery -= levels[frame++]) {
      levels[frame] = random.Chance(parameters_.exploration) ? random.Between(0, battery)
                                                             : BestLevel(values, frame, battery);
    }
  }

  void Learn(std::span<double> values, std::span<const uint8_t> levels,
             std::span<const FrameFeedback> feedback) override {
    graph_.ForEachEdgeOf(levels, [&](size_t edge, int frame, int battery, int level) {
      if (!feedback[frame].played) return;
      const double target = feedback[frame].nsd + BestValue(values, frame + 1, battery - level);
      values[edge] += parameters_.rate * (target - values[edge]);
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
  QlParameters parameters_;
};

}  // namespace

std::unique_ptr<Learner> MakeQl(const LearnerSettings& settings) { return MakeQl(settings, {}); }

std::unique_ptr<Learner> MakeQl(const LearnerSettings& settings, const QlParameters& parameters) {
  return std::make_unique<Ql>(settings, parameters);
}

}  // namespace noma
