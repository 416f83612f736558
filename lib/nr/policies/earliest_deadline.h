// One device in each group, the most urgent first. A weak device needs several slots, so it is
// ranked as if its deadline were that much earlier. A device that can no longer meet its deadline
// is last.
//
// Example: A, B and C have 10, 20 and 5 slots left, and at their highest rates need 0.1, 1 and 6.
// Each slot needed counts as 16, so A's slack is 8.4 slots and B's 4. The order is B, A, C.
//
// In overload, ranking by deadline would give each device a share in proportion to its offered
// load. So it then ranks as proportional-fair does, and the shares follow the weights.
#pragma once

#include <memory>

#include "lib/nr/search/ranked_policy.h"

namespace noma {

void RankByDeadline(const NrSlot& slot, std::span<Priority> priorities);

std::unique_ptr<NrPolicy> MakeEarliestDeadline(const CellConfig& config);

}  // namespace noma
