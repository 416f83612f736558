// The most packets that one frame can serve: the `opt` of Mlika and Cherkaoui (2021), with each
// packet in one resource block. NP-hard for groups of three or more.
//
// Groups of one are a bipartite matching. Otherwise it is an integer program that picks at most one
// decodable group for each block so as to cover the most packets. No SINR appears in it, so the
// solver's tolerances cannot admit a group that does not decode. There are too many groups to list:
//
//  1. Column generation solves the relaxation. Its prices give each packet a worth w in [0,
//  1], and
//     no schedule serves more than  sum of (1 - w)  +  sum over blocks of the best group's worth.
//     That holds for any w, so the bound rests on our own arithmetic and not on the solver's.
//  2. A few dives fix one group at a time, and usually reach the bound.
//  3. If not, a schedule that reaches it can use only groups whose worth is close to their block's
//     best. CBC searches all of those, and finds such a schedule or lowers the bound.
#pragma once

#include "lib/offline/frame_problem.h"

namespace noma {

// The assignment is proven optimal if it serves `upper_bound` packets. It may serve fewer when the
// frame has too many groups to hold in memory, or at the limit. That is in processor seconds and is
// checked between steps, so a large frame can overrun it.
FrameSolution SolveOpt(const FrameProblem& problem, double time_limit_seconds);

}  // namespace noma
