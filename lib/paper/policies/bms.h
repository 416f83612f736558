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

// Needs no sort. Interference only grows, so a device that the sorted scan passes over never fits
// later, and each member is simply the weakest candidate that still fits.
// O(devices + candidates * max_group), vectorised.
std::unique_ptr<Policy> MakeBms(const PolicySettings& settings);

// The algorithm as printed: filter, sort, scan. The reference for tests and benchmarks.
std::unique_ptr<Policy> MakeTextbookBms(const PolicySettings& settings);

}  // namespace noma
