#pragma once

#include <string>

#include "lib/cell/config.h"
#include "lib/cell/story.h"

namespace noma {

// How the device has fared and why, with the numbers and what to change, in a few sentences.
std::string Explain(const DeviceStory& story, const CellConfig& config);

}  // namespace noma
