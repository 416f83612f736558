// Turns a frame's reports into a FrameProblem by playing them through a cell that grants nothing.
// Deadlines, held reports, grant lead, margins, power caps and batteries therefore apply exactly as
// they do to an online policy.
#pragma once

#include <span>

#include "lib/offline/frame_problem.h"
#include "lib/paper/cell.h"

namespace noma {

// Which of the waiting packets with a channel report are a block's candidates.
enum class CandidateFilter { kDecodesAlone, kAll };

class FrameProblemBuilder {
 public:
  // Ignores config.policy. Refuses a limited battery that is charged by grant, since a frame's
  // powers then depend on the schedules before it.
  static StatusOr<FrameProblemBuilder> Create(CellConfig config, CandidateFilter filter);

  // Takes all the reports of one frame, the last of which must end it; frames come in order. Decode
  // feedback has no effect, since it is about the grants of some other schedule.
  StatusOr<FrameProblem> Build(std::span<const SlotReport> reports);

 private:
  FrameProblemBuilder(Cell cell, CandidateFilter filter)
      : cell_(std::move(cell)), filter_(filter) {}

  Cell cell_;
  CandidateFilter filter_;
};

}  // namespace noma
