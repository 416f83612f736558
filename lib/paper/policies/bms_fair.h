// As bms-deadline, but among largest groups it prefers the devices that have had the fewest grants.
//
// The counts fade with a half-life of about 70 frames. They live in the policy, so a restart, an
// update and a removal of devices each start them afresh. O(devices + candidates * max_group).
#pragma once

#include <memory>

#include "lib/paper/policy.h"

namespace noma {

std::unique_ptr<Policy> MakeBmsFair(const PolicySettings& settings);

}  // namespace noma
