// Device ids as people write them: "0-99,250".
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/base/ids.h"
#include "lib/base/status.h"

namespace noma {

// Decimal, or hexadecimal as in "0x4601".
std::optional<DeviceId> ParseDeviceId(std::string_view text);

// Ascending. Refuses an id that is there twice.
StatusOr<std::vector<DeviceId>> ParseDeviceList(std::string_view text);

}  // namespace noma
