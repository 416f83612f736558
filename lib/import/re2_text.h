// Passes text to RE2, whose string type differs between its releases.
#pragma once

#include <string_view>

#include <re2/re2.h>

namespace noma {

// On Debian 13, RE2 takes an absl::string_view that does not convert from std::string_view.
inline re2::StringPiece Re2Text(std::string_view text) { return {text.data(), text.size()}; }

}  // namespace noma
