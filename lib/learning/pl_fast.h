#pragma once

#include <memory>

#include "lib/learning/learner.h"

namespace noma {

std::unique_ptr<Learner> MakePlFast(const LearnerSettings& settings);

}  // namespace noma
