// Turns the schedule of an offline policy into grants, and checks it without the solvers' rates.
#pragma once

#include <vector>

#include "lib/cell/config.h"
#include "lib/offline/frame_problem.h"

namespace noma {

struct CheckedSchedule {
  std::vector<Decision> decisions;  // One for each slot that has grants, in order.
  int served = 0;
};

// Names the first of these rules that the schedule breaks:
//
//  - Each group passes CheckGroup, with the SINR that the bits of each piece need.
//  - The pieces of a packet add up to its bits.
//  - Their powers, in watts, add up to no more than the power that the device chose.
//
// A piece refers to a block's candidate, so it cannot lie outside its packet's window.
StatusOr<CheckedSchedule> CheckSchedule(const FrameProblem& problem, const CellConfig& cell,
                                        const FrameSchedule& schedule);

}  // namespace noma
