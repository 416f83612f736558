#include "lib/trace/table/numbers.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <string>

#include "lib/base/text.h"
#include "lib/trace/table/fields.h"

namespace noma {
namespace {

template <typename T>
bool ParsePlain(std::string_view text, T& value) {
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  return error == std::errc() && stop == end;
}

// With ASCII for typographic signs and spaces, and no leading plus.
std::string InAscii(std::string_view field) {
  constexpr std::array<std::pair<std::string_view, char>, 5> kLookAlikes = {
      {{"\u2212", '-'}, {"\u00a0", ' '}, {"\u202f", ' '}, {"\u2009", ' '}, {"\u2019", '\''}}};
  std::string text;
  field = Trim(field);
  if (field.starts_with('+') && !field.starts_with("+-")) field.remove_prefix(1);
  while (!field.empty()) {
    const auto* const match =
        std::find_if(kLookAlikes.begin(), kLookAlikes.end(),
                     [field](const auto& pair) { return field.starts_with(pair.first); });
    text += match == kLookAlikes.end() ? field.front() : match->second;
    field.remove_prefix(match == kLookAlikes.end() ? 1 : match->first.size());
  }
  return text;
}

// Whether `text` is digits in groups of three, such as -1,234,567.
bool IsGrouped(std::string_view text) {
  if (text.starts_with('-')) text.remove_prefix(1);
  const size_t first = text.find_first_of(".,' ");
  if (first == 0 || first > 3 || text.front() == '0' || (text.size() - first) % 4 != 0)
    return false;
  for (size_t i = 0; i < text.size(); ++i) {
    if (i % 4 == first ? text[i] != text[first] : !IsDigit(text[i])) return false;
  }
  return true;
}

// The only point or comma in `text`, if it could be either a decimal mark or a thousands separator.
std::optional<char> AmbiguousMark(std::string_view text) {
  const size_t mark = text.find_first_of(".,");
  if (mark == std::string_view::npos || mark + 4 != text.size() || !IsGrouped(text)) return {};
  return text[mark];
}

// Rewrites `text` into the form that from_chars accepts. Malformed text is left for it to reject.
void Normalise(std::string& text, bool is_whole_and_grouped) {
  const size_t mark = is_whole_and_grouped ? std::string::npos : text.find_last_of(".,");
  const std::string_view whole = std::string_view{text}.substr(0, mark);
  const bool drops_groups = IsGrouped(whole) && (mark == std::string::npos ||
                                                 whole.find(text[mark]) == std::string_view::npos);
  if (mark != std::string::npos) text[mark] = '.';
  if (!drops_groups) return;
  const auto end = text.begin() + whole.size();
  text.erase(std::remove_if(text.begin(), end, [](char c) { return c != '-' && !IsDigit(c); }),
             end);
}

bool ParseWhole(std::string_view text, uint64_t& value) {
  const size_t point = std::min(text.find('.'), text.size());
  if (text.find_first_not_of('0', point + 1) == std::string_view::npos &&
      ParsePlain(text.substr(0, point), value)) {
    return true;
  }
  constexpr double kLargestExact = 0x1p53;
  double real = 0;
  if (!ParsePlain(text, real) || !(real >= 0 && real <= kLargestExact)) return false;
  value = static_cast<uint64_t>(real);
  return std::floor(real) == real;
}

template <typename T>
Status ParseSpelledNumber(std::string_view field, DecimalMarks marks, T& value) {
  std::string text = InAscii(field);
  bool is_whole_and_grouped = IsGrouped(text);
  if (const std::optional<char> mark = AmbiguousMark(text)) {
    // Three decimals are usual in a measurement, and would be odd in a whole number.
    if (std::integral<T> ? marks.point == marks.comma
                         : mark == ',' && !marks.point && !marks.comma) {
      return Invalid(
          "{} may have decimals or thousands; save the file without digit grouping, or "
          "with decimal points",
          Quoted(field));
    }
    is_whole_and_grouped = mark == ',' ? !marks.comma : marks.comma && !marks.point;
  }
  Normalise(text, is_whole_and_grouped);
  if constexpr (std::integral<T>) {
    if (!ParseWhole(text, value))
      return Invalid("{} is not a whole number from 0 up", Quoted(field));
  } else {
    if (!ParsePlain(text, value)) return Invalid("{} is not a number", Quoted(field));
  }
  return OkStatus();
}

}  // namespace

void DecimalMarks::Observe(std::string_view field) {
  const size_t mark = field.find_last_of(".,");
  if (mark == std::string_view::npos) return;
  std::string text = InAscii(field);
  if (IsGrouped(text)) return;
  Normalise(text, false);
  if (double value = 0; ParsePlain(text, value)) (field[mark] == '.' ? point : comma) = true;
}

bool IsMissing(std::string_view field) {
  if (field.empty()) return true;
  if (IsDigit(field.back())) return false;
  constexpr std::array<std::string_view, 12> kWords = {
      "", "-", "--", "\u2013", "\u2014", "na", "n/a", "#n/a", "nan", "-nan", "null", "none"};
  return std::find(kWords.begin(), kWords.end(), LowerCase(Trim(field))) != kWords.end();
}

template <typename T>
Status ParseNumber(std::string_view field, DecimalMarks marks, T& value) {
  const bool point_may_group = std::floating_point<T> && marks.comma;
  if (!point_may_group && ParsePlain(field, value)) [[likely]] {
    return OkStatus();
  }
  return ParseSpelledNumber(field, marks, value);
}

template Status ParseNumber(std::string_view, DecimalMarks, float&);
template Status ParseNumber(std::string_view, DecimalMarks, double&);
template Status ParseNumber(std::string_view, DecimalMarks, uint64_t&);

}  // namespace noma
