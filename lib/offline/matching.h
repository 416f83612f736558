// The optimum of a frame with groups of one: a maximum matching of resource blocks to packets
// (Mlika and Cherkaoui, 2021, section IV), by breadth-first augmenting paths.
// O(blocks * candidates in all blocks).
//
// Example: the frame of frame_problem.h. Block 0 takes its first candidate, A. Block 1 can only
// decode A, so the search follows A to block 0 and finds C unmatched there. Flipping that path
// gives C to block 0 and A to block 1.
#pragma once

#include "lib/offline/frame_problem.h"

namespace noma {

// problem.max_group must be 1.
Assignment MatchPackets(const FrameProblem& problem);

}  // namespace noma
