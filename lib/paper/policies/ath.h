// The clustering of Ali, Tabassum and Hossain (2016), as Mlika and Cherkaoui (2021) adapt it to the
// online problem.
//
// All devices with a channel report, waiting or not, are sorted strongest first and assigned
// round-robin to ceil(devices / max_group) clusters. Going from its weakest member up, each cluster
// drops those that have no waiting packet or fail the SINR rule. The largest remaining cluster is
// served, or the first of several that tie. O(devices * log(devices)).
//
// Example: A, B and C are received at 4, 8 and 20 times the noise, each needs an SINR of 3, and
// max_group is 2. The clusters are {C, A} and {B}. C has 20 / (1 + 4) = 4, so C and A are served.
#pragma once

#include <memory>

#include "lib/paper/policy.h"

namespace noma {

std::unique_ptr<Policy> MakeAth(const PolicySettings& settings);

}  // namespace noma
