// Parses a list of device ids and ranges, such as "0-99,250".
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lib/base/ids.h"
#include "lib/base/status.h"

namespace noma {

// Returns the ids in ascending order. A duplicate id is an error.
StatusOr<std::vector<DeviceId>> ParseDeviceList(std::string_view text);

}  // namespace noma
