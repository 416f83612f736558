// Validation of a slot report for the paper's cell, as far as it depends only on the configuration.
#pragma once

#include "lib/base/status.h"
#include "lib/cell/config.h"
#include "lib/cell/messages.h"

namespace noma {

// The error names the first invalid field and its value.
Status CheckReport(const SlotReport& report, const CellConfig& config);

}  // namespace noma
