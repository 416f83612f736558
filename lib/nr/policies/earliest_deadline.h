// One device a group, the most urgent first. A weak device needs several slots, so it starts that
// much earlier, and one that can no longer finish goes last.
//
// In overload deadlines would give each device a share in proportion to what it offers. So there
// the order is that of proportional-fair, and shares follow the weights.
#pragma once

#include <memory>

#include "lib/nr/search/ranked_policy.h"

namespace noma {

void RankByDeadline(const NrSlot& slot, std::span<Priority> priorities);

std::unique_ptr<NrPolicy> MakeEarliestDeadline(const CellConfig& config);

}  // namespace noma
