#include "lib/base/ids.h"

#include <charconv>

#include "lib/base/text.h"

namespace noma {

DeviceId DeviceIdOf(std::string_view name) {
  DeviceId id = 0;
  const char* const end = name.data() + name.size();
  const auto [stop, error] = std::from_chars(name.data(), end, id);
  const bool is_padded = name.size() > 1 && name.front() == '0';  // "07" and "7" are two devices.
  if (error == std::errc() && stop == end && !is_padded) return id;

  id = 0xcbf29ce484222325;
  for (const char byte : name) id = (id ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return id | (DeviceId{1} << 63);
}

std::optional<DeviceId> ParseDeviceId(std::string_view text) {
  DeviceId id = 0;
  if (!text.starts_with("0x") && !text.starts_with("0X")) {
    return Parse(text, id).ok() ? std::optional(id) : std::nullopt;
  }
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data() + 2, end, id, 16);
  return error == std::errc() && stop == end ? std::optional(id) : std::nullopt;
}

}  // namespace noma
