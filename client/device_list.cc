#include "client/device_list.h"

#include <algorithm>

#include <absl/strings/str_split.h>

#include "lib/base/text.h"

namespace noma {

StatusOr<std::vector<DeviceId>> ParseDeviceList(std::string_view text) {
  constexpr size_t kMaxDevices = 10'000'000;
  std::vector<DeviceId> ids;
  const std::vector<std::string> ranges =
      absl::StrSplit(std::string(text), absl::ByAnyChar(", "), absl::SkipEmpty());
  for (const std::string& range : ranges) {
    const size_t dash = range.find('-');
    const std::optional<DeviceId> first = ParseDeviceId(range.substr(0, dash));
    const std::optional<DeviceId> last =
        dash == std::string::npos ? first : ParseDeviceId(range.substr(dash + 1));
    if (!first || !last || *last < *first) {
      return Invalid(
          "{} is not an id or a range such as 0-99; `noma-sim describe TRACE --ids` gives a "
          "trace's ids",
          Quoted(range));
    }
    if (*last - *first >= kMaxDevices - ids.size())
      return Invalid("more than {} devices", kMaxDevices);
    for (DeviceId offset = 0; offset <= *last - *first; ++offset) ids.push_back(*first + offset);
  }
  if (ids.empty()) return Invalid("no devices");
  std::sort(ids.begin(), ids.end());
  const auto twice = std::adjacent_find(ids.begin(), ids.end());
  if (twice != ids.end()) return Invalid("device {} is listed twice", *twice);
  return ids;
}

}  // namespace noma
