// The rules of a slot report that need nothing but the cell's configuration.
#pragma once

#include "lib/cell/config.h"
#include "lib/cell/messages.h"

namespace noma {

// Names the first field that is wrong, and its value.
Status CheckReport(const SlotReport& report, const CellConfig& config);

}  // namespace noma
