// A largest group when the base station also sets the powers and the decoding order, which the
// paper's model does not allow. The power that a device chose becomes its maximum.
//
// Example: A, B and C can be received at up to 10, 15 and 50 times the noise, and each needs an
// SINR of 3. At those powers only two fit. Lowered to 3, 3 × (1 + 3) = 12 and 3 × (1 + 15) = 48,
// all three do.
//
// The problem reduces to job scheduling. A member that gets exactly the SINR b that it needs
// multiplies noise plus interference by 1 + b. If its received power is at most s, that total can
// be at most s (1 + 1/b) once it has joined. The logarithms of these two are the length and the due
// date of a job, and a largest group is the most jobs that one machine can finish on time (Moore,
// 1968). Such jobs can always run in order of due date. Moore and Hodgson's algorithm then drops
// the longest job whenever one is late. This policy uses LargestGroup instead, which finds the same
// size and also handles a power grid.
//
// With a minimum power or power steps, the group is still a largest one for that order, and never
// smaller than with the chosen powers, but another order may fit more. Ties are broken as in
// bms-deadline. O(devices + candidates * max_group).
#pragma once

#include <memory>

#include "lib/paper/policy.h"

namespace noma {

std::unique_ptr<Policy> MakeBmsPower(const PolicySettings& settings);

}  // namespace noma
