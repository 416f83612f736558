// Strict conversion of values to and from text, independent of the locale.
#pragma once

#include <charconv>
#include <concepts>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "lib/base/status.h"

namespace noma {

// `text` in quotes, safe for a message or a log line: truncated, with control bytes escaped.
std::string Quoted(std::string_view text);

template <typename T>
concept Number = std::is_arithmetic_v<T> && !std::same_as<T, bool>;

template <Number T>
Status Parse(std::string_view text, T& value) {
  const char* const end = text.data() + text.size();
  const bool has_plus = text.starts_with('+') && !text.starts_with("+-");
  T parsed{};
  const auto [stop, error] = std::from_chars(text.data() + has_plus, end, parsed);
  if (error == std::errc() && stop == end) {
    value = parsed;
    return OkStatus();
  }
  if constexpr (std::integral<T>) {
    return Invalid("{} is not a whole number from {} to {}", Quoted(text),
                   std::numeric_limits<T>::min(), std::numeric_limits<T>::max());
  } else {
    return Invalid("{} is not a number", Quoted(text));
  }
}

inline Status Parse(std::string_view text, std::string& value) {
  value = text;
  return OkStatus();
}

inline Status Parse(std::string_view text, bool& value) {
  if (text != "true" && text != "false") return Invalid("{} is not true or false", Quoted(text));
  value = text == "true";
  return OkStatus();
}

// "none" clears the value.
template <typename T>
Status Parse(std::string_view text, std::optional<T>& value) {
  value.reset();
  return text == "none" ? OkStatus() : Parse(text, value.emplace());
}

// The shortest text that Parse reads back as `value`.
template <typename T>
std::string ToText(const T& value) {
  return fmt::format("{}", value);
}

template <typename T>
std::string ToText(const std::optional<T>& value) {
  return value ? ToText(*value) : "none";
}

// "1 frame" or "2 frames".
template <Number T>
std::string CountOf(T count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

// Returns an error for a value outside [low, high], and for NaN.
template <Number T>
Status CheckRange(std::string_view field, T value, std::type_identity_t<T> low,
                  std::type_identity_t<T> high) {
  if (value >= low && value <= high) [[likely]] {
    return OkStatus();
  }
  return Invalid("{} is {}; it must be from {} to {}", field, value, low, high);
}

template <Number T>
Status CheckRange(std::string_view field, const std::optional<T>& value,
                  std::type_identity_t<T> low, std::type_identity_t<T> high) {
  return value ? CheckRange(field, *value, low, high) : OkStatus();
}

// "a, b, c" from the `name` members of a table's rows.
template <typename Table>
std::string NamesIn(const Table& table) {
  std::string names;
  for (const auto& row : table) names.append(names.empty() ? "" : ", ").append(row.name);
  return names;
}

// The fewest insertions, deletions, replacements and swaps of adjacent bytes that turn one text
// into the other (optimal string alignment).
size_t EditDistance(std::string_view from, std::string_view to);

// " (did you mean NAME?)" for the nearest of `names`, or nothing if none is near.
std::string DidYouMean(std::string_view typed, std::span<const std::string_view> names);

template <typename... Tables>
std::string DidYouMeanOneOf(std::string_view typed, const Tables&... tables) {
  std::vector<std::string_view> names;
  const auto add = [&](const auto& table) {
    for (const auto& row : table) names.emplace_back(row.name);
  };
  (add(tables), ...);
  return DidYouMean(typed, names);
}

}  // namespace noma
