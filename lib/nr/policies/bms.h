// NOMA groups at the devices' own powers: Algorithm 1 of Mlika and Cherkaoui (2021) for an NR cell.
//
// As in the paper, it fills one resource after another, and builds each group greedily by adding
// the weakest waiting device that the receiver can still decode. It departs from the paper in
// these:
//
// - A group starts from the most urgent device, not the weakest, and takes its partners from the
//   next 64. Otherwise the strong would starve.
// - A partner may be decoded last as well as first, since the first member need not be the weakest.
// - "Can decode" counts the residual of cancellation, and a margin that is learned.
// - The width, the half or whole slot and the MCSs are chosen with the members, and a packet may be
//   cut. With packets of different sizes, the partner is the one worth most and not just the
//   weakest.
// - It keeps the group that is expected to deliver most for its area, not the largest. With idle
//   PRBs or few grants that is one device.
#pragma once

#include <memory>

#include "lib/nr/policy.h"

namespace noma {

std::unique_ptr<NrPolicy> MakeNrBms(const CellConfig& config);

}  // namespace noma
