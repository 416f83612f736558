// The fields of the CSV files that we write.
#pragma once

#include <array>
#include <charconv>
#include <optional>
#include <string>

#include "lib/trace/device_names.h"
#include "lib/trace/table/fields.h"

namespace noma {

// A float takes the shortest form that reads back exactly.
template <typename T>
void AppendNumber(T value, std::string& out) {
  std::array<char, 32> digits{};
  out.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
}

template <typename T>
void AppendNumberField(const std::optional<T>& value, std::string& out) {
  out += ',';
  if (value) AppendNumber(*value, out);
}

inline void AppendDeviceField(DeviceId device, const DeviceNames& names, std::string& out) {
  const auto known = names.all().find(device);
  if (known == names.all().end()) {
    AppendNumber(device, out);
  } else {
    AppendTextField(known->second, out);
  }
}

}  // namespace noma
