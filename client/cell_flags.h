// The flags that set a cell's configuration, one for each setting in lib/cell/settings.h.
#pragma once

#include <initializer_list>
#include <string_view>

#include "lib/cell/settings.h"
#include "lib/program/command_line.h"

namespace noma {

// Adds a flag for each cell setting except those in `except`. `values` receives the ones given, and
// the help shows the values in `defaults`.
void AddCellFlags(Command& command, SettingValues& values,
                  std::initializer_list<std::string_view> except = {},
                  const CellConfig& defaults = {}, const std::string& heading = "Cell");

// Adds the flags of the settings that only an NR cell has.
void AddNrCellFlags(Command& command, SettingValues& values);

// Adds one setting's flag: a switch if its default is false, and otherwise an option with a value.
template <typename Target>
void AddSettingFlag(Command& command, const SettingOf<Target>& setting, const Target& defaults,
                    const Command::Parser& parser) {
  const std::string flag = fmt::format("--{}", setting.name);
  if (setting.get(defaults) == "false") {
    command.AddSwitch(flag, std::string(setting.help), parser);
  } else {
    command.Add(flag, setting.get(defaults), std::string(setting.help), parser);
  }
}

// Like the above, with a parser that only validates the text and stores it in `values`.
template <typename Target>
void AddSettingFlag(Command& command, const SettingOf<Target>& setting, const Target& defaults,
                    SettingValues& values) {
  AddSettingFlag(command, setting, defaults, [&values, &setting](std::string_view text) {
    values[std::string(setting.name)] = text;
    Target trial;
    return setting.set(trial, text);
  });
}

}  // namespace noma
