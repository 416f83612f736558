// The table of learners. Help texts, the agent and the invariant tests all read it.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "lib/base/status.h"
#include "lib/learning/learner.h"

namespace noma {

struct LearnerInfo {
  std::string_view name;
  std::string_view summary;
  std::unique_ptr<Learner> (*make)(const LearnerSettings&);
  bool plans_within_battery = true;  // If false, it relies on the cell to limit its choices.
};

std::span<const LearnerInfo> Learners();

StatusOr<const LearnerInfo*> FindLearner(std::string_view name);

// Refuses an unknown name, and settings whose graph would be too large.
StatusOr<std::unique_ptr<Learner>> MakeLearner(std::string_view name,
                                               const LearnerSettings& settings);

}  // namespace noma
