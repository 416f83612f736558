// Online bipartite matching of slots to devices, for groups of one (Karp, Vazirani and Vazirani,
// 1990): draw a random order of the devices, and give each block to the first that can use it.
//
// In expectation it serves at least 1 - 1/e of the optimum. The order is a hash of the seed, the
// frame and the id, so it is new in each frame and needs no list of devices. O(devices).
//
// Example: the order drawn for a frame is B, A, C, and all three wait in slot 0. If B's channel is
// too weak in that slot, A gets it. If B and C can both use slot 1, B gets it.
#pragma once

#include <memory>

#include "lib/paper/policy.h"

namespace noma {

std::unique_ptr<Policy> MakeRanking(const PolicySettings& settings);

}  // namespace noma
