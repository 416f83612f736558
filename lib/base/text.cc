#include "lib/base/text.h"

#include <algorithm>
#include <numeric>

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>

namespace noma {

size_t EditDistance(std::string_view from, std::string_view to) {
  std::vector<std::vector<size_t>> edits(from.size() + 1, std::vector<size_t>(to.size() + 1));
  std::iota(edits[0].begin(), edits[0].end(), 0);
  for (size_t i = 1; i <= from.size(); ++i) {
    edits[i][0] = i;
    for (size_t j = 1; j <= to.size(); ++j) {
      edits[i][j] = std::min({edits[i - 1][j] + 1, edits[i][j - 1] + 1,
                              edits[i - 1][j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        edits[i][j] = std::min(edits[i][j], edits[i - 2][j - 2] + 1);
      }
    }
  }
  return edits.back().back();
}

std::string DidYouMean(std::string_view typed, std::span<const std::string_view> names) {
  constexpr size_t kLongestName = 64;
  std::string plain(typed.substr(0, kLongestName));
  for (char& letter : plain) letter = letter == '_' ? '-' : absl::ascii_tolower(letter);
  const size_t letters = plain.size() - std::min(plain.find_first_not_of('-'), plain.size());
  const size_t most_edits = std::clamp<size_t>(letters / 3, 1, 3);

  std::string_view nearest;
  size_t fewest_edits = most_edits + 1;
  for (const std::string_view name : names) {
    size_t edits = EditDistance(plain, name);
    const bool is_longer_form = plain.starts_with(name) && plain[name.size()] == '-';
    if ((letters >= 3 && name.starts_with(plain)) || is_longer_form)
      edits = std::min(edits, most_edits);
    if (edits < fewest_edits && name != typed) {
      nearest = name;
      fewest_edits = edits;
    }
  }
  return nearest.empty() ? "" : fmt::format(" (did you mean {}?)", nearest);
}

std::string Quoted(std::string_view text) {
  constexpr size_t kMaxBytes = 80;
  size_t kept = std::min(text.size(), kMaxBytes);
  const auto continues_a_character = [](char byte) { return (byte & 0xc0) == 0x80; };
  while (kept > 0 && kept < text.size() && continues_a_character(text[kept])) --kept;
  return fmt::format("\"{}{}\"", absl::Utf8SafeCHexEscape({text.data(), kept}),
                     kept < text.size() ? "..." : "");
}

}  // namespace noma
