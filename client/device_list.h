// Device ids as people write them: "0-99,250".
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lib/base/ids.h"
#include "lib/base/status.h"

namespace noma {

// Ascending. Refuses an id that is there twice.
StatusOr<std::vector<DeviceId>> ParseDeviceList(std::string_view text);

}  // namespace noma
