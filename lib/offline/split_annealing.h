// Looks for a good schedule of split packets by simulated annealing.
//
// A move adds one piece, changes its level or removes it. It also removes the pieces that would
// break the group size or the packet's levels. A served packet scores 1, and an incomplete one less
// by its share of bits, so that a packet can be built up one piece at a time.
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
