// Simulates an NR cell with a fixed set of UEs, at their own load or at the cell's capacity.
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

// Removes the UEs that could not send a packet in half the delay budget even if they were alone in
// the cell. With one such UE, the capacity of every policy would be 0.
void RemoveUnreachable(const CellConfig& cell, std::vector<UeLoad>& ues);

// The resource elements that carry uplink data in each second of one PRB.
double ElementsPerPrbSecond(const CellConfig& cell);

}  // namespace noma
