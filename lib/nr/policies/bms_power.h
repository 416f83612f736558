// As bms, but it also lowers each member's power, by power_range_db at most, to the least that
// reaches its target SINR. Devices with equal channels can then share PRBs, and a strong device
// leaves as little residual interference as possible.
#pragma once

#include <memory>

#include "lib/nr/policy.h"

namespace noma {

std::unique_ptr<NrPolicy> MakeNrBmsPower(const CellConfig& config);

}  // namespace noma
