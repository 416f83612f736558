// EXP3 on the same graph as `pl`, changed so that it learns within tens of rounds.
//
// - The reward is the device's own success, reduced when the frame was crowded. The NSD alone says
//   almost nothing about one device among a hundred.
// - All edges that spend the same level in the same frame share one weight. Silence has reward 0.
// - Every action's reward is estimated by a baseline: a fraction of its level's recent success
//   rate, or 0 if there was no packet. For the action played, the importance-weighted difference
//   between the real reward and the baseline is added.
// - Exploration is implicit (Neu, 2015): a constant is added to the probability in that importance
//   weight. No round is spent on a covering path.
// - A log weight is a moving average of these estimates and not their sum, so it tracks changes.
//
// We prove no regret bound for it; the evidence is simulation. O(edges) a round. The
// state is a log weight for each frame and level from 1 up, then each such level's rate of misses.
//
// `learning_rate` is the newest round's share of the moving average: 0.2. `exploration` is the
// added constant: 0.3.
#pragma once

#include <memory>

#include "lib/learning/learner.h"

namespace noma {

std::unique_ptr<Learner> MakePlFast(const LearnerSettings& settings);

}  // namespace noma
