// One device in each group. The device that has gone longest without a grant is first, and a weight
// of 2 counts that time double.
#pragma once

#include <memory>

#include "lib/nr/policy.h"

namespace noma {

std::unique_ptr<NrPolicy> MakeRoundRobin(const CellConfig& config);

}  // namespace noma
