#include "lib/base/ids.h"

#include <charconv>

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

}  // namespace noma
