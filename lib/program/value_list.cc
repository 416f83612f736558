#include "lib/program/value_list.h"

#include <algorithm>
#include <utility>

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include "lib/base/text.h"

namespace noma {

StatusOr<std::vector<std::string>> SplitValueList(std::string_view text) {
  std::vector<std::string> items = absl::StrSplit(std::string(text), ',');
  for (auto item = items.begin(); item != items.end(); ++item) {
    absl::StripAsciiWhitespace(&*item);
    if (item->empty()) return Invalid("{} has an empty item", Quoted(text));
    if (std::find(items.begin(), item, *item) != item) {
      return Invalid("{} is listed twice", Quoted(*item));
    }
  }
  return items;
}

StatusOr<std::vector<Combination>> CrossProduct(std::span<const ValueList> lists,
                                                size_t max_combinations) {
  double count = 1;  // An integer could overflow.
  std::string factors;
  for (const ValueList& list : lists) {
    count *= static_cast<double>(list.values.size());
    factors += fmt::format("{}{} of --{}", factors.empty() ? "" : " times ", list.values.size(),
                           list.name);
  }
  if (count > static_cast<double>(max_combinations)) {
    return Invalid("the lists give {:.0f} combinations ({}), and the limit is {}; shorten them",
                   count, factors, max_combinations);
  }

  std::vector<Combination> combinations(1);
  for (const ValueList& list : lists) {
    for (const Combination& prefix : std::exchange(combinations, {})) {
      for (const std::string& value : list.values) {
        combinations.emplace_back(prefix).push_back(value);
      }
    }
  }
  return combinations;
}

}  // namespace noma
