// Tabular Q-learning on the transition graph, rewarded by each frame's NSD (the benchmark of Mlika
// and Cherkaoui, 2021).
//
// The paper gives the rate. The exploration, the table of zeros and ties going to the lowest power
// are inferred from its plots. A round never comes back to a node, so planning it whole and
// learning afterwards equals doing both frame by frame. O(frames * levels) a round. The state is
// the Q-value of each edge.
#pragma once

#include <memory>

#include "lib/learning/learner.h"

namespace noma {

struct QlParameters {
  double rate = 0.5;         // α
  double exploration = 0.1;  // ε: the chance, in each frame, of a level drawn uniformly.
};

std::unique_ptr<Learner> MakeQl(const LearnerSettings& settings);
std::unique_ptr<Learner> MakeQl(const LearnerSettings& settings, const QlParameters& parameters);

}  // namespace noma
