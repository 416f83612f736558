// The value of a "key = value" line in a --config file.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lib/base/status.h"

namespace noma {

struct ConfigValue {
  // The items of a [list], or of several quoted texts; or else one text.
  std::vector<std::string> items;
  // The one text had no quotes. An option that can be repeated splits it at commas or spaces.
  bool is_bare = false;
};

// Takes the value off the front of `text`, up to and with the end of its last line. A list may span
// lines. Outside quotes, a '#' starts a comment unless it is in the middle of a word.
StatusOr<ConfigValue> TakeConfigValue(std::string_view& text);

// The items of a list without brackets, which commas separate, or else blanks.
std::vector<std::string> SplitBareList(std::string_view text);

}  // namespace noma
