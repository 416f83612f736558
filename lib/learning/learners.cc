#include "lib/learning/learners.h"

#include <array>

#include "lib/base/setting.h"
#include "lib/base/text.h"
#include "lib/cell/config.h"
#include "lib/learning/baselines.h"
#include "lib/learning/path_distribution.h"
#include "lib/learning/pl.h"
#include "lib/learning/pl_fast.h"
#include "lib/learning/ql.h"

namespace noma {
namespace {

constexpr std::array kLearners = {
    LearnerInfo{"pl", "the paper's path learning: EXP3 on the NSD, at the published rate", MakePl},
    LearnerInfo{"ql", "the paper's Q-learning on the NSD", MakeQl},
    LearnerInfo{"rl", "the paper's random choice among the levels left", MakeRl},
    LearnerInfo{"pl-fast", "EXP3 that learns in tens of rounds, from its own outcomes too",
                MakePlFast},
    LearnerInfo{"even", "one level at a time, in frames drawn at random", MakeEven},
    LearnerInfo{"steady", "one level in every frame while the battery lasts", MakeSteady, false},
};

Status CheckSettings(const LearnerSettings& settings) {
  constexpr size_t kMaxEdges = 4'000'000;
  NOMA_RETURN_IF_ERROR(CheckRange("frames_per_round", settings.frames_per_round, 1, 1'000'000));
  NOMA_RETURN_IF_ERROR(CheckRange("power_levels", settings.power_levels, 1, kMaxPowerLevels));
  NOMA_RETURN_IF_ERROR(CheckRange("places_per_frame", settings.places_per_frame, 1, INT64_MAX));
  NOMA_RETURN_IF_ERROR(CheckRange("learning_rate", settings.learning_rate, 0, 1));
  // Estimates are divided by probabilities, which exploration keeps away from 0.
  NOMA_RETURN_IF_ERROR(CheckRange("exploration", settings.exploration, 1e-6, 1));
  const TransitionGraph graph(settings.frames_per_round, settings.power_levels);
  if (graph.edge_count() > kMaxEdges || graph.PathCount() > PathDistribution::kMaxPaths) {
    return Invalid("{} power levels over {} frames make too many plans; use fewer of either",
                   settings.power_levels, settings.frames_per_round);
  }
  return OkStatus();
}

}  // namespace

std::span<const LearnerInfo> Learners() { return kLearners; }

StatusOr<const LearnerInfo*> FindLearner(std::string_view name) {
  if (const LearnerInfo* const learner = FindByName(kLearners, name)) return learner;
  return Invalid("learner is {}; the learners are {}{}", Quoted(name), NamesIn(kLearners),
                 DidYouMeanOneOf(name, kLearners));
}

StatusOr<std::unique_ptr<Learner>> MakeLearner(std::string_view name,
                                               const LearnerSettings& settings) {
  NOMA_ASSIGN_OR_RETURN(const LearnerInfo* info, FindLearner(name));
  NOMA_RETURN_IF_ERROR(CheckSettings(settings));
  std::unique_ptr<Learner> learner = info->make(settings);
  if (learner->state_size() == 0 && (settings.learning_rate || settings.exploration)) {
    return Invalid("{} does not learn, so it takes no learning_rate or exploration", name);
  }
  return learner;
}

}  // namespace noma
