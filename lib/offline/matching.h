// The optimum of a frame with groups of one: a maximum matching of resource blocks to packets
// (Mlika and Cherkaoui, 2021, section IV), by breadth-first augmenting paths.
// O(blocks * candidates in all blocks).
#pragma once

#include "lib/offline/frame_problem.h"

namespace noma {

Assignment MatchPackets(const FrameProblem& problem);

}  // namespace noma
