#include "lib/trace/device_names.h"

#include <algorithm>
#include <cstdlib>
#include <memory>

#include <utf8proc.h>

#include "lib/base/text.h"
#include "lib/cell/config.h"

namespace noma {
namespace {

// A form in which different spellings of a name are equal.
std::string NormalizedName(std::string_view name) {
  std::string plain(name);
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> folded(
      utf8proc_NFKC_Casefold(reinterpret_cast<const utf8proc_uint8_t*>(plain.c_str())), std::free);
  if (folded) plain = reinterpret_cast<const char*>(folded.get());  // Null if it is not UTF-8.
  const size_t mark = plain.find_last_not_of('0');
  if (mark != std::string::npos && (plain[mark] == '.' || plain[mark] == ',')) {
    plain.resize(mark);
  }
  const std::optional<DeviceId> id = plain.starts_with("0x") ? ParseDeviceId(plain) : std::nullopt;
  return id ? ToText(*id) : plain;
}

}  // namespace

StatusOr<DeviceId> DeviceNames::Add(std::string_view name) {
  const DeviceId id = DeviceIdOf(name);
  if (const auto known = names_.find(id); known != names_.end()) {
    if (known->second == name) return id;
    return Invalid("the devices {} and {} get the same id; rename one", Quoted(known->second),
                   Quoted(name));
  }
  if (name.empty()) return Invalid("the device has no name");
  if (name.size() > kMaxDeviceNameBytes) {
    return Invalid("the name {} is longer than {} bytes", Quoted(name), kMaxDeviceNameBytes);
  }
  if (const int limit = CellLimits().devices; std::ssize(names_) == limit) {
    return Invalid("{} is one device more than the limit of {}", Quoted(name), limit);
  }
  names_.emplace(id, name);
  return id;
}

std::string DeviceNames::NameOf(DeviceId id) const {
  const auto known = names_.find(id);
  return known == names_.end() ? std::to_string(id) : known->second;
}

std::optional<std::string> WarningOfLookalikes(std::vector<std::string_view> names) {
  std::sort(names.begin(), names.end());  // So that the same pair is named in every run.
  absl::flat_hash_map<std::string, std::string_view> first_names;
  for (const std::string_view name : names) {
    const auto [first, is_new] = first_names.try_emplace(NormalizedName(name), name);
    if (is_new) continue;
    return fmt::format(
        "{} and {} differ only in spelling, and were taken for two devices; if they "
        "are one, spell them alike",
        Quoted(first->second), Quoted(name));
  }
  return {};
}

}  // namespace noma
