#include "lib/program/config_value.h"

#include <algorithm>

namespace noma {
namespace {

constexpr std::string_view kBlanks = " \t\r";

bool IsQuoteMark(char c) { return c == '"' || c == '\'' || c == '`'; }

void SkipAnyOf(std::string_view characters, std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(characters), text.size()));
}

std::string_view RestOfLine(std::string_view text) { return text.substr(0, text.find('\n')); }

std::string_view WithoutComment(std::string_view line) {
  const auto is_blank_or_outside = [&](size_t i) {
    return i >= line.size() || kBlanks.find(line[i]) != std::string_view::npos;
  };
  for (size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '#' && (is_blank_or_outside(i - 1) || is_blank_or_outside(i + 1))) {
      line = line.substr(0, i);
    }
  }
  return line.substr(0, line.find_last_not_of(kBlanks) + 1);
}

StatusOr<std::string> TakeQuotedText(std::string_view& text) {
  const size_t end = RestOfLine(text).find(text.front(), 1);
  if (end == std::string_view::npos) return Invalid("the quote is not closed");
  std::string item(text.substr(1, end - 1));
  text.remove_prefix(end + 1);
  return item;
}

// Up to a comma or the list's end. Brackets within it, as in [::1]:0, are its own.
std::string TakeBareItem(std::string_view& text) {
  const std::string_view line = WithoutComment(RestOfLine(text));
  size_t end = 0;
  for (int depth = 0; end < line.size(); ++end) {
    depth += line[end] == '[' ? 1 : line[end] == ']' ? -1 : 0;
    if (depth < 0 || (depth == 0 && line[end] == ',')) break;
  }
  text.remove_prefix(end);
  return std::string(WithoutComment(line.substr(0, end)));
}

Status TakeList(std::string_view& text, std::vector<std::string>& items) {
  for (text.remove_prefix(1); SkipAnyOf(" \t\r\n,", text), !text.starts_with(']');) {
    if (text.empty()) return Invalid("the list is not closed with ]");
    if (text.front() == '#') {
      text.remove_prefix(RestOfLine(text).size());
    } else if (IsQuoteMark(text.front())) {
      NOMA_ASSIGN_OR_RETURN(items.emplace_back(), TakeQuotedText(text));
    } else {
      items.push_back(TakeBareItem(text));
    }
  }
  text.remove_prefix(1);
  return OkStatus();
}

bool IsIpv6Address(std::string_view line) {
  const size_t end = line.find_first_not_of("0123456789abcdefABCDEF:.", 1);
  return end != std::string_view::npos && line.substr(end).starts_with("]:");
}

}  // namespace

StatusOr<ConfigValue> TakeConfigValue(std::string_view& text) {
  SkipAnyOf(kBlanks, text);
  ConfigValue value;
  if (text.starts_with('[') && !IsIpv6Address(RestOfLine(text))) {
    NOMA_RETURN_IF_ERROR(TakeList(text, value.items));
  } else if (!text.empty() && IsQuoteMark(text.front())) {
    for (; !text.empty() && IsQuoteMark(text.front()); SkipAnyOf(" \t,", text)) {
      NOMA_ASSIGN_OR_RETURN(value.items.emplace_back(), TakeQuotedText(text));
    }
  } else {
    value = {{std::string(WithoutComment(RestOfLine(text)))}, /*is_bare=*/true};
    text.remove_prefix(RestOfLine(text).size());
  }
  SkipAnyOf(kBlanks, text);
  const std::string_view rest = RestOfLine(text);
  if (!WithoutComment(rest).empty()) return Invalid("text follows the value; quote all of it");
  text.remove_prefix(std::min(rest.size() + 1, text.size()));
  return value;
}

// Not CLI11's splitter, which from version 2.4 cuts [::1]:0 at the bracket.
std::vector<std::string> SplitBareList(std::string_view text) {
  const std::string_view separators = text.find(',') == std::string_view::npos ? kBlanks : ",";
  std::vector<std::string> items;
  while (SkipAnyOf(" \t\r,", text), !text.empty()) {
    if (IsQuoteMark(text.front())) {
      if (StatusOr<std::string> item = TakeQuotedText(text); item.ok()) {
        items.push_back(*std::move(item));
        continue;
      }
    }
    const std::string_view item = text.substr(0, text.find_first_of(separators));
    items.emplace_back(WithoutComment(item));
    text.remove_prefix(item.size());
  }
  return items;
}

}  // namespace noma
