// The whole problem of Mlika and Cherkaoui (2021), their program P1 with discrete powers: serve the
// most packets over the frames of one round, choosing who sends in each slot and at which level,
// when each device has one battery for the round and a packet's bits may add up over several slots.
//
// The paper's program is not linear. Here a variable stands for a whole group with its levels,
// whose rates are then constants. There are about (devices * levels) ^ max_group of those for each
// slot, so this is for small cells only. opt_split.h bounds one frame of a large cell.
//
// Example: the frame of opt_split.h as a whole round, with batteries of two levels. The optimum
// takes the variable "A at level 1, B at level 2" in slot 0 and the same with C in slot 1, and
// serves 3. If packets may not span slots, no variable has A and the optimum is 2.
#pragma once

#include <span>
#include <vector>

#include "lib/cell/config.h"
#include "lib/cell/messages.h"

namespace noma {

struct FullProgramSettings {
  bool packets_span_slots = true;  // False keeps each packet in one slot, as a cell does.
  double time_limit_seconds = 10;
};

struct LevelGrant {
  SlotTime time;
  DeviceId device = 0;
  int level = 0;
};

struct FullSolution {
  std::vector<LevelGrant> grants;  // By time, then from the weakest channel up.
  int served = 0;
  int upper_bound = 0;  // Equal to `served` if that is proven optimal.
};

// `reports` are those of one round, in order, and their packets' powers are ignored. Each device
// has cell.device_defaults.power_levels levels to spend; equal channels are decoded in order of id,
// the highest first. Refuses a cell with anything that the paper's model lacks, and one that is too
// big.
StatusOr<FullSolution> SolveFullProgram(const CellConfig& cell, std::span<const SlotReport> reports,
                                        const FullProgramSettings& settings = {});

}  // namespace noma
