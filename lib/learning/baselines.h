// Fixed rules for spending a battery, which do not learn and keep no state. O(frames) per round.
#pragma once

#include <memory>

#include "lib/learning/learner.h"

namespace noma {

// In each frame, a level drawn uniformly from those left (Mlika and Cherkaoui, 2021).
std::unique_ptr<Learner> MakeRl(const LearnerSettings& settings);

// One level at a time, in frames drawn uniformly. With more levels than frames, every frame gets
// an equal share and the remainder is spread in that way.
std::unique_ptr<Learner> MakeEven(const LearnerSettings& settings);

// One level in every frame. The cell silences the device once its battery is empty, which takes
// longer if only grants are charged.
std::unique_ptr<Learner> MakeSteady(const LearnerSettings& settings);

}  // namespace noma
