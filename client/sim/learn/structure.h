// Adds patterns that a learner can find to the paper's scenario, which has none: there every device
// has a packet and a new position in every frame.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "lib/base/random.h"
#include "lib/base/status.h"
#include "lib/cell/messages.h"

namespace noma {

// The defaults change nothing.
struct Structure {
  // A device has a packet only once in this many frames, at a phase of its own.
  int period_frames = 1;

  // If present, devices do not move, and each is far with this probability and otherwise near. The
  // mean SNRs are at the reference power, before Rayleigh fading.
  std::optional<double> far_share;
  double near_snr_db = 35;
  double far_snr_db = 10;

  // From this round on, counted from 0, every device has a new phase and position.
  std::optional<int> change_round;
};

Status Validate(const Structure& structure);

// Modifies the reports that GenerateFrame made for `frame`, when played in `round`.
void ImposeStructure(const Structure& structure, uint64_t seed, int round, FrameNumber frame,
                     std::span<SlotReport> reports);

}  // namespace noma
