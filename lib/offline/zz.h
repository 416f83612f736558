// Pairs devices by a greedy independent set: the `zz` of Mlika and Cherkaoui (2021), after Zhai and
// Zhang. For groups of two.
//
// The graph has a node for each device that a block can decode alone, and two twin nodes for each
// pair that it can decode. Nodes conflict when they share a block or a device, twins excepted.
//
// The paper does not say which greedy rule it uses. This one ranks the nodes once, by devices
// served over (degree + 1), and takes each that is still free; of the rules tried it is the closest
// to the published curves. Degrees are counted without building the edges: O(nodes * log(nodes)).
//
// Example: the frame of frame_problem.h has the nodes A0, B0, C0, the twins AB0, and A1.
//
//     node      A1    AB0   B0    C0    A0
//     degree    3     4     4     4     5
//     rank      1/4   2/5   1/5   1/5   1/6
//
// AB0 is taken first and conflicts with all the others, so zz serves 2.
#pragma once

#include "lib/base/status.h"
#include "lib/offline/frame_problem.h"

namespace noma {

// problem.max_group must be 2, and every candidate must decode alone. Refuses a frame with too many
// pairs to hold in memory.
StatusOr<Assignment> SolveZz(const FrameProblem& problem);

}  // namespace noma
