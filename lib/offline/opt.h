// The most packets that one frame can serve: the `opt` of Mlika and Cherkaoui (2021), with each
// packet in one resource block. NP-hard for groups of three or more.
//
// Groups of one are a bipartite matching. Otherwise it is an integer program that picks at most one
// decodable group for each block so as to cover the most packets. No SINR appears in it, so the
// solver's tolerances cannot admit a group that does not decode. There are too many groups to list:
//
//  1. Column generation (group_pricer.h) solves the linear relaxation. Its dual prices give each
//     packet a profit p from 0 to 1, and no schedule serves more than the Lagrangian bound
//
//         sum over packets of (1 - p)  +  sum over blocks of the best group's profit.
//
//     That holds for any p, so the bound does not depend on the solver's accuracy.
//  2. A diving heuristic fixes one group at a time, and usually reaches the bound.
//  3. If not, a schedule that reaches it can use only groups whose profit is close to their block's
//     best. CBC searches all of those, and finds such a schedule or lowers the bound.
//
// Example: the frame of frame_problem.h. With p = 0 for A and p = 1 for B and C, the packets add 1
// to the bound, block 0 adds 1 (it cannot decode both B and C) and block 1 adds 0. So AB in block 0
// is optimal, though each of the three could be served and there are four places.
#pragma once

#include "lib/offline/frame_problem.h"

namespace noma {

// The assignment is proven optimal if it serves `upper_bound` packets. It may serve fewer when the
// frame has too many groups to hold in memory, or at the limit. That is in processor seconds and is
// checked between steps, so a large frame can overrun it.
FrameSolution SolveOpt(const FrameProblem& problem, double time_limit_seconds);

}  // namespace noma
