// One device in each group, ranked by weight × achievable rate / recently granted data. Devices
// that always have data then get air time in proportion to their weights.
#pragma once

#include <memory>

#include "lib/nr/search/ranked_policy.h"

namespace noma {

void RankProportionalFair(const NrSlot& slot, std::span<Priority> priorities);

std::unique_ptr<NrPolicy> MakeProportionalFair(const CellConfig& config);

}  // namespace noma
