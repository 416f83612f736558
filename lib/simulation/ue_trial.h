// What an NR cell does with a fixed set of UEs: at their own load, and at the most that it carries.
#pragma once

#include <span>

#include "lib/simulation/capacity.h"
#include "lib/simulation/ue_player.h"

namespace noma {

// Plays the UEs with each one's traffic multiplied by `scale`.
StatusOr<NrScore> RunUeTrial(const LoadTrial& trial, std::span<const UeLoad> ues, double scale = 1);

// The capacity when all the UEs' traffic grows in proportion. Its load is in bytes a second, and so
// is the guess, which is 0 for none.
StatusOr<Capacity> FindUeCapacity(const LoadTrial& trial, std::span<const UeLoad> ues,
                                  double guess = 0);

// Removes the UEs that could not send a packet in half the delay budget with the carrier to
// themselves. One of those would leave every policy with no capacity.
void RemoveUnreachable(const CellConfig& cell, std::vector<UeLoad>& ues);

// The resource elements that carry uplink data in each second of one PRB.
double ElementsPerPrbSecond(const CellConfig& cell);

}  // namespace noma
