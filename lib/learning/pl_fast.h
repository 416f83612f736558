// EXP3 on the same graph as `pl`, changed so that it learns within tens of rounds.
//
// - The reward is the device's own success, worth less the fuller the frame was. The NSD alone
//   says almost nothing about one device among a hundred.
// - All edges that spend the same level in the same frame share one weight. Silence earns 0.
// - Every action is credited with a baseline: a share of its level's recent rate of success, or 0
//   if no packet came. Only the action played corrects that, by its importance-weighted surprise.
// - Exploration is implicit (Neu, 2015): a constant added to the probability in that correction.
//   No round is spent on a covering path.
// - A log weight is a moving average of these estimates and not their sum, so it follows a change.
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
