// Options that were given several values, as in --load 1,1.5,2, and their combinations.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lib/base/status.h"

namespace noma {

struct ValueList {
  std::string name;  // Of the option, without the leading dashes.
  std::vector<std::string> values;
  std::function<Status(std::string_view)> set;  // Gives the option one of the values.
};

// Splits at commas and strips blanks. Refuses an empty or a repeated item.
StatusOr<std::vector<std::string>> SplitValueList(std::string_view text);

// One value from each list, in the order of the lists.
using Combination = std::vector<std::string>;

// All combinations, with the last list varying fastest. No lists give one empty combination.
StatusOr<std::vector<Combination>> CrossProduct(std::span<const ValueList> lists,
                                                size_t max_combinations);

}  // namespace noma
