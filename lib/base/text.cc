#include "lib/base/text.h"

#include <absl/strings/escaping.h>

namespace noma {

std::string Quoted(std::string_view text) {
  constexpr size_t kMaxBytes = 80;
  size_t kept = std::min(text.size(), kMaxBytes);
  const auto continues_a_character = [](char byte) { return (byte & 0xc0) == 0x80; };
  while (kept > 0 && kept < text.size() && continues_a_character(text[kept])) --kept;
  return fmt::format("\"{}{}\"", absl::Utf8SafeCHexEscape({text.data(), kept}),
                     kept < text.size() ? "..." : "");
}

}  // namespace noma
