// Turns a frame's reports into a FrameProblem by playing them through a cell that grants nothing.
// Deadlines, held reports, grant lead, margins, power caps and batteries thus mean just what they
// mean to an online policy.
#pragma once

#include <span>

#include "lib/offline/frame_problem.h"
#include "lib/paper/cell.h"

namespace noma {

class FrameScout {
 public:
  // Ignores config.policy. Refuses a limited battery that is charged by grant, since a frame's
  // powers then depend on the schedules before it.
  static StatusOr<FrameScout> Create(CellConfig config);

  // Takes all the reports of one frame, the last of which must end it; frames come in order. Decode
  // feedback has no effect, since it is about the grants of some other schedule.
  StatusOr<FrameProblem> Pose(std::span<const SlotReport> reports);

 private:
  explicit FrameScout(Cell cell) : cell_(std::move(cell)) {}

  Cell cell_;
};

}  // namespace noma
