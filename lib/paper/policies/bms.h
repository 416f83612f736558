// Largest group that one resource block can decode, weakest channel first (Algorithm 1 of Mlika
// and Cherkaoui, 2021). The cell calls it slot after slot, which is their Algorithm 2.
//
// The group is a largest one, and the schedule 2-competitive, only when all candidates use the
// same power; bms-deadline covers the general case. Two points that the paper leaves open: of more
// than max_group devices it keeps the first found, and equal gains are taken in order of id.
#pragma once

#include <memory>

#include "lib/paper/policy.h"

namespace noma {

// Example: A, B and C are received at 4, 8 and 20 times the noise, and each needs an SINR of 3. A
// is the weakest and joins first. The next member then needs 3 × (1 + 4) = 15, so B is skipped and
// C joins. The receiver decodes C and then A.
//
// This version does not sort. Interference only grows, so a device that is skipped cannot fit
// later, and each new member is the weakest candidate that still fits. O(devices + candidates *
// max_group), vectorised.
std::unique_ptr<Policy> MakeBms(const PolicySettings& settings);

// The algorithm as printed: filter, sort, scan. The reference for tests and benchmarks.
std::unique_ptr<Policy> MakeTextbookBms(const PolicySettings& settings);

}  // namespace noma
