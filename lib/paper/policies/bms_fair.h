// As bms-deadline, but among largest groups it prefers the devices that have had the fewest grants.
//
// The counts decay with a half-life of about 70 frames. They are kept in the policy, so a restart,
// an update or a removal of devices resets them. O(devices + candidates * max_group).
//
// Example: A, B and C are received at 4, 5 and 20 times the noise, and each needs an SINR of 3. The
// largest groups are {C, A} and {C, B}. With one slot in each frame, bms-deadline always serves {C,
// A}, and this policy alternates between the two.
#pragma once

#include <memory>

#include "lib/paper/policy.h"

namespace noma {

std::unique_ptr<Policy> MakeBmsFair(const PolicySettings& settings);

}  // namespace noma
