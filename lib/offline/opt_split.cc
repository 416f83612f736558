#include "lib/offline/opt_split.h"

#include <algorithm>

#include "lib/base/check.h"
#include "lib/offline/opt.h"
#include "lib/offline/split_annealing.h"
#include "lib/offline/split_program.h"

namespace noma {

FrameSchedule SolveOptSplit(const FrameProblem& problem, const CellConfig& cell,
                            double time_limit_seconds) {
  NOMA_DCHECK(problem.max_group == cell.max_group);
  const TimeBudget budget(time_limit_seconds);
  const FrameSolution whole = SolveOpt(problem, time_limit_seconds);
  if (cell.device_defaults.power_levels == 1) return ScheduleOf(problem, whole);

  const SplitProblem split(problem, cell);
  int upper_bound = BoundSplitProgram(split, CountServed(whole.assignment), budget);
  PieceSet best = AnnealPieces(split, split.PiecesOf(whole.assignment), upper_bound, budget);
  if (const int served = split.CountServed(best); served < upper_bound) {
    if (std::optional<SplitProgramSolution> exact = SolveSplitProgram(split, served, budget)) {
      upper_bound = std::min(upper_bound, exact->upper_bound);
      if (split.CountServed(exact->pieces) > served) best = std::move(exact->pieces);
    }
  }
  NOMA_DCHECK(split.CountServed(best) <= upper_bound);
  return {split.GroupsOf(best), upper_bound};
}

}  // namespace noma
