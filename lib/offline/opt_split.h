// The program of Mlika and Cherkaoui (2021) for one frame, in which a packet's bits may add up over
// several resource blocks. NP-hard even for groups of one.
//
// As in that program, the pieces of a packet share its energy. The power that a device chose is
// divided into cell.device_defaults.power_levels equal levels (τ in the paper), each piece takes
// one or more, and levels may stay unused. With one level this is `opt`. A piece's power is rounded
// down to the cell's power grid and its bits to a whole number, and equal channels are decoded in
// the order that `opt` uses. The upper bound holds for these rules, and not for finer levels.
//
//  1. `opt` gives the first schedule.
//  2. Column generation gives an upper bound (split_program.h).
//  3. Simulated annealing improves the schedule (split_annealing.h).
//  4. If a gap is left and the frame has few enough groups to list, CBC closes it.
//
// Example: two blocks of 1,000 symbols, groups of 2, and two levels. Received at full power, over
// noise:
//
//          block 0   block 1   bits
//     A        8         8     4,000
//     B       16         -     2,000
//     C        -        16     2,000
//
// `opt` serves B and C, since a block carries at most 1,000 * log2(1 + 8) = 3,169 bits of A. At
// half power A is received at 4 and can send 2,321 bits in each block. B and C then have an SINR of
// 16 / (1 + 4) = 3.2, above the 3 that they need, so all three are served.
#pragma once

#include "lib/cell/config.h"
#include "lib/offline/frame_problem.h"

namespace noma {

// `problem` should be built with CandidateFilter::kAll. The time limit is as for SolveOpt, and
// covers all four steps. A large frame usually ends well before it, with a gap to the bound.
FrameSchedule SolveOptSplit(const FrameProblem& problem, const CellConfig& cell,
                            double time_limit_seconds);

}  // namespace noma
