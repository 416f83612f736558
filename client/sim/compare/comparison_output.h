// What `noma-sim compare` prints.
#pragma once

#include "client/sim/compare/comparison.h"

namespace noma {

// Both need at least one policy and one frame.
void PrintComparison(const Comparison& comparison, int max_group);
void PrintComparisonAsJson(const Comparison& comparison, int max_group);

}  // namespace noma
