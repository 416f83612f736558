#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace noma {

using DeviceId = uint64_t;
using FrameNumber = uint64_t;

// The largest frame number accepted. The margin lets code add some rounds to it without overflow.
inline constexpr FrameNumber kMaxFrame = UINT64_MAX - UINT32_MAX;

// The id of a device that a trace or a flag names with text. A plain decimal number is its own id;
// any other name is hashed (FNV-1a) into the upper half of the range.
DeviceId DeviceIdOf(std::string_view name);

// Decimal, or hexadecimal as in "0x4601".
std::optional<DeviceId> ParseDeviceId(std::string_view text);

}  // namespace noma
