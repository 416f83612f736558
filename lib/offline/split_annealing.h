// Looks for a good schedule of split packets by simulated annealing.
//
// A move adds one piece, changes its level or removes it. It also removes the pieces that would
// break the group size or the packet's levels. A served packet scores 1. An incomplete one scores
// 0.7 times the square of its share of bits, so that it can be built up one piece at a time.
//
// Example: the frame of opt_split.h, starting from B and C with a score of 2. A move that adds A at
// half power to block 0 sends 58% of its bits and raises the score to 2.24, so it is accepted. A
// second move does the same in block 1, and the score is 3.
#pragma once

#include "lib/offline/split_problem.h"
#include "lib/offline/time_budget.h"

namespace noma {

// Returns the best schedule seen, so it serves at least as many as `start`. Stops when one serves
// `upper_bound`, or after a number of moves in proportion to the options. The result is
// reproducible unless the budget runs out first.
PieceSet AnnealPieces(const SplitProblem& problem, const PieceSet& start, int upper_bound,
                      const TimeBudget& budget);

}  // namespace noma
