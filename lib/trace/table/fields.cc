#include "lib/trace/table/fields.h"

#include <algorithm>

namespace noma {
namespace {

bool IsBlank(char c) { return c == ' ' || c == '\t'; }

// Looks past apostrophes, so that a name which begins with one survives the round trip too.
bool NeedsFormulaGuard(std::string_view text) {
  const size_t start = text.find_first_not_of("' \t\n");
  if (start == std::string_view::npos) return false;
  const char first = text[start];
  if (first == '-') return !std::all_of(text.begin() + start + 1, text.end(), IsDigit);
  return first == '=' || first == '+' || first == '@';
}

}  // namespace

std::string_view Trim(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\xc2\xa0";
  while (!text.empty() && static_cast<signed char>(text.front()) <= ' ') {
    if (!IsBlank(text.front()) && !text.starts_with(kNoBreakSpace)) break;
    text.remove_prefix(IsBlank(text.front()) ? 1 : kNoBreakSpace.size());
  }
  while (!text.empty() && static_cast<signed char>(text.back()) <= ' ') {
    if (!IsBlank(text.back()) && !text.ends_with(kNoBreakSpace)) break;
    text.remove_suffix(IsBlank(text.back()) ? 1 : kNoBreakSpace.size());
  }
  return text;
}

std::string LowerCase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = IsLetter(c) ? static_cast<char>(c | 0x20) : c;
  return lower;
}

std::string KeyOf(std::string_view name) {
  std::string key = LowerCase(Trim(name));
  std::erase_if(key, [](char c) { return (c & 0x80) == 0 && !IsLetter(c) && !IsDigit(c); });
  return key;
}

FieldSplitter::Result FieldSplitter::Split(std::string_view row, char separator) {
  fields_.clear();
  unquoted_.clear();
  unquoted_.reserve(row.size());  // So that earlier fields never move.
  if (separator == ' ') row = Trim(row);
  const char other_separator = separator == ' ' ? '\t' : separator;
  const auto separates = [=](char c) { return c == separator || c == other_separator; };

  for (size_t position = 0;; ++position) {
    while (position < row.size() && IsBlank(row[position]) &&
           (separator == ' ' || row[position] != separator)) {
      ++position;
    }
    const bool is_quoted = position < row.size() && row[position] == '"';
    if (is_quoted && !TakeQuoted(row, position)) return Result::kOpenQuote;
    const size_t start = position;
    while (position < row.size() && !separates(row[position])) ++position;
    const std::string_view text = Trim({row.data() + start, position - start});
    if (!is_quoted) {
      fields_.emplace_back(text.data(), text.size());
    } else if (!text.empty()) {
      return Result::kTextAfterQuote;
    }
    if (position == row.size()) return Result::kOk;
  }
}

// Moves `position` from the opening quote to just past the closing one.
bool FieldSplitter::TakeQuoted(std::string_view row, size_t& position) {
  const size_t start = unquoted_.size();
  for (++position; position < row.size(); ++position) {
    if (row[position] == '"') {
      ++position;  // Two quotes stand for one.
      if (position == row.size() || row[position] != '"') {
        fields_.emplace_back(unquoted_.data() + start, unquoted_.size() - start);
        return true;
      }
    }
    unquoted_.push_back(row[position]);
  }
  return false;
}

void AppendTextField(std::string_view text, std::string& out) {
  const bool needs_quotes =
      text.find_first_of(",;\"\t\n\r") != std::string_view::npos || Trim(text) != text;
  if (needs_quotes) out += '"';
  if (NeedsFormulaGuard(text)) out += '\'';
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  if (needs_quotes) out += '"';
}

std::string_view WithoutFormulaGuard(std::string_view field) {
  return field.starts_with('\'') && NeedsFormulaGuard(field) ? field.substr(1) : field;
}

}  // namespace noma
