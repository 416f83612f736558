#pragma once

#include <string>

#include "lib/cell/config.h"
#include "lib/cell/story.h"

namespace noma {

// A few sentences on the device's deliveries and losses: the main cause, the numbers, and what to
// change.
std::string Explain(const DeviceStory& story, const CellConfig& config);

}  // namespace noma
