// The integer program of a frame with split packets, and the bound from its linear relaxation.
//
// There is a variable z for each packet, and one for each group of a block with its levels. A block
// has at most one group. Summed over the pieces of a packet in the chosen groups:
//
//     z  <=  sum of (piece's bits / packet's bits)
//     z  <=  sum of 1 / MinPieces(piece)
//     sum of levels  <=  z * the levels that a packet has
//
// The second row changes no integer solution: MinPieces is at most k for each of a served packet's
// k pieces. It tightens the relaxation, in which a piece with 90% of a packet would otherwise count
// as 0.9 packets, though it needs a second piece. The third row gives no levels to an unserved
// packet. That loses nothing, since its pieces would only interfere.
//
// Example: the frame of opt_split.h. A at half power carries 0.58 of its packet and needs 2 pieces.
// If only block 0 has it, the first row allows z = 0.58 for A and the second 0.5. If both blocks
// do, z = 1 fits all three rows: 1 <= 1.16, 1 <= 1/2 + 1/2, and 2 levels <= 1 * 2.
#pragma once

#include <optional>

#include "lib/offline/split_problem.h"
#include "lib/offline/time_budget.h"

namespace noma {

// No schedule serves more. This is a Lagrangian bound with dual prices from column generation, as
// in opt.h, so it holds whatever the solver's accuracy. Stops early if it falls to `known_served`.
int BoundSplitProgram(const SplitProblem& problem, int known_served, const TimeBudget& budget);

struct SplitProgramSolution {
  PieceSet pieces;      // Empty if none was found that serves more than `known_served`.
  int upper_bound = 0;  // At least `known_served`.
};

// Lists every group and solves the program with CBC. Returns nothing if there are too many groups.
std::optional<SplitProgramSolution> SolveSplitProgram(const SplitProblem& problem, int known_served,
                                                      const TimeBudget& budget);

}  // namespace noma
