// A largest group when the base station also sets the powers and the decoding order, which asks
// more of the radio than the paper does. A device's choice is its cap.
//
// A member that needs SINR b and gets just that multiplies noise plus interference by 1 + b, and at
// its cap s it can leave them at s (1 + 1/b) at most. In logarithms these are the length and due
// date of a job, and a largest group is the most jobs on time on one machine (Moore, 1968). Such
// jobs can always run in order of due date. Where Moore and Hodgson then drop the longest job, this
// uses the table of LargestGroup, which finds the same size and can also follow the power grid.
//
// With a minimum power or power steps the group is still a largest one for that order, and never
// smaller than with the chosen powers, but another order may hold more. Ties go as in bms-deadline.
// O(devices + candidates * max_group).
#pragma once

#include <memory>

#include "lib/paper/policy.h"

namespace noma {

std::unique_ptr<Policy> MakeBmsPower(const PolicySettings& settings);

}  // namespace noma
