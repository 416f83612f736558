// NOMA groups at the devices' own powers: Algorithm 1 of Mlika and Cherkaoui (2021) for an NR cell.
//
// As in the paper, it fills one resource after another, and builds each group greedily by adding
// the weakest waiting device that the receiver can still decode. It differs from the paper as
// follows:
//
// - A group starts from the most urgent device, not the weakest, and takes its partners from the
//   next 64 in rank. Otherwise strong devices would starve.
// - A partner may be decoded last as well as first, since the first member need not be the weakest.
// - "Can decode" allows for the residual of cancellation and for a learned margin.
// - The number of PRBs, a half or whole slot and the MCSs are chosen along with the members, and a
//   packet may be segmented. If packets differ in size, it adds the partner with the highest value,
//   which need not be the weakest.
// - It keeps the group with the highest expected delivery per PRB, not the largest. When PRBs are
//   idle or grants are limited, that is a single device.
//
// MakeRankedPolicy and NrGroupSearch each have an example of three devices.
#pragma once

#include <memory>

#include "lib/nr/policy.h"

namespace noma {

std::unique_ptr<NrPolicy> MakeNrBms(const CellConfig& config);

}  // namespace noma
