// Tabular Q-learning on the transition graph, rewarded by each frame's NSD (the benchmark of Mlika
// and Cherkaoui, 2021).
//
// A round never revisits a node, so planning it all at once and learning afterwards is the same as
// doing both frame by frame. O(frames * levels) per round. The state is the Q-value of each edge.
//
// `learning_rate` is the paper's α: 0.5. `exploration` is ε, the chance in each frame of a level
// drawn uniformly: 0.1. That value, the table of zeros and ties going to the lowest power are not
// in the paper, but inferred from its plots.
#pragma once

#include <memory>

#include "lib/learning/learner.h"

namespace noma {

std::unique_ptr<Learner> MakeQl(const LearnerSettings& settings);

}  // namespace noma
