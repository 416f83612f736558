// A simulated NR receiver with imperfect successive interference cancellation.
//
// It decodes a group's members in order. A decoded signal is cancelled, leaving the residual share
// of its power and the noise of its channel estimate. An undecoded one interferes at full power.
// Whether a block decodes follows the normal approximation for short blocks, with the mutual
// information of all its transmissions summed, which is a best case for HARQ.
#pragma once

#include <span>

#include "lib/cell/config.h"
#include "lib/nr/messages.h"

namespace noma {

// What the receiver holds of one transport block.
struct SoftBuffer {
  double needed_deviations = 0;  // Drawn once for the block, from the standard normal.
  double information_bits = 0;
  double variance = 0;
};

struct IncomingSignal {
  double snr = 0;  // Linear, over the group's PRBs.
  SoftBuffer* block = nullptr;
  bool decoded = false;  // The result.
};

// `signals` belong to the grants of `group`.
void ReceiveGroup(const NrConfig& nr, double residual, std::span<const NrGrant> group,
                  std::span<IncomingSignal> signals);

}  // namespace noma
