// One device a group. First is the device with the highest weight times rate, over the data that it
// was lately granted. Devices that always have data so get air time in proportion to their weights.
#pragma once

#include <memory>

#include "lib/nr/search/ranked_policy.h"

namespace noma {

void RankProportionalFair(const NrSlot& slot, std::span<Priority> priorities);

std::unique_ptr<NrPolicy> MakeProportionalFair(const CellConfig& config);

}  // namespace noma
