// As bms, and it also lowers each member's power to the least that reaches its SINR under the
// residual, by power_range_db at most. So devices with equal channels can share a resource, and a
// strong device leaves no more behind than it must.
#pragma once

#include <memory>

#include "lib/nr/policy.h"

namespace noma {

std::unique_ptr<NrPolicy> MakeNrBmsPower(const CellConfig& config);

}  // namespace noma
