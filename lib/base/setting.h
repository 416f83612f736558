// A struct's fields as named text values. One table of these serves the command line, the
// "# key=value" lines of a trace, and noma-lab's keyword arguments.
#pragma once

#include <algorithm>
#include <map>
#include <span>
#include <string>
#include <string_view>

#include <absl/strings/ascii.h>

#include "lib/base/text.h"

namespace noma {

template <typename Target>
struct SettingOf {
  std::string_view name;
  std::string_view help;
  Status (*set)(Target& target, std::string_view text);
  std::string (*get)(const Target& target);

  // The value for display, with "none" in place of empty text.
  std::string Show(const Target& target) const {
    return get(target).empty() ? "none" : get(target);
  }
};

template <typename Target>
using SettingTable = std::span<const SettingOf<Target>>;

using SettingValues = std::map<std::string, std::string, std::less<>>;

// The setting for the field reached through `kPath`, a chain of member pointers.
template <typename Target, auto... kPath>
constexpr SettingOf<Target> FieldSetting(std::string_view name, std::string_view help) {
  return {name, help,
          [](Target& target, std::string_view text) { return Parse(text, (target.*....*kPath)); },
          [](const Target& target) { return ToText((target.*....*kPath)); }};
}

// The row of a table that has this name, or null.
template <typename Table>
const auto* FindByName(const Table& table, std::string_view name) {
  const auto row = std::find_if(std::begin(table), std::end(table),
                                [name](const auto& entry) { return entry.name == name; });
  return row == std::end(table) ? nullptr : &*row;
}

template <typename T>
struct Named {
  std::string_view name;
  T value;
};

// The setting for a field that takes one of `kChoices`, a table of Named values. Case is ignored.
template <typename Target, const auto& kChoices, auto... kPath>
constexpr SettingOf<Target> ChoiceSetting(std::string_view name, std::string_view help) {
  return {name, help,
          [](Target& target, std::string_view text) {
            const auto* choice = FindByName(kChoices, absl::AsciiStrToLower(std::string(text)));
            if (!choice) return Invalid("{} is not one of {}", Quoted(text), NamesIn(kChoices));
            (target.*....*kPath) = choice->value;
            return OkStatus();
          },
          [](const Target& target) {
            for (const auto& choice : kChoices) {
              if ((target.*....*kPath) == choice.value) return std::string(choice.name);
            }
            return std::string();
          }};
}

// Applies those of `values` that the table has, and removes them from `values`.
template <typename Target>
Status TakeSettings(SettingTable<Target> table, SettingValues& values, Target& target) {
  for (const SettingOf<Target>& setting : table) {
    const auto given = values.extract(std::string(setting.name));
    if (given) NOMA_RETURN_IF_ERROR(At(setting.name, setting.set(target, given.mapped())));
  }
  return OkStatus();
}

}  // namespace noma
