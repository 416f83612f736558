// The groups of flags that several commands share.
#pragma once

#include <initializer_list>
#include <string_view>

#include "lib/cell/settings.h"
#include "lib/program/command_line.h"
#include "lib/trace/scenario.h"

namespace noma {

inline constexpr const char* kScenarioSection = "Scenario";

// The scenario's present values are the defaults.
void AddScenarioFlags(Command& command, Scenario& scenario);

// A flag for each cell setting but those in `except`. `values` receives the ones given, and the
// help shows the values in `defaults`.
void AddCellFlags(Command& command, SettingValues& values,
                  std::initializer_list<std::string_view> except = {},
                  const CellConfig& defaults = {}, const std::string& heading = "Cell");

// The same for a command that has scenario flags, which already fix some settings.
void AddCellFlagsBesideScenario(Command& command, SettingValues& values,
                                const CellConfig& defaults = {});

// The settings that only an NR cell has, and those of its simulated radio.
void AddNrCellFlags(Command& command, SettingValues& values);
void AddRadioFlags(Command& command, SettingValues& values);

// The flag of a Setting or a RadioSetting, which puts its text into `values`.
template <typename Row, typename Target>
void AddSettingFlag(Command& command, const Row& setting, const Target& defaults,
                    SettingValues& values) {
  const std::string flag = fmt::format("--{}", setting.name);
  const Command::Parser parser = [&values, &setting](std::string_view text) {
    values[std::string(setting.name)] = text;
    Target trial;
    return setting.set(trial, text);
  };
  if (setting.get(defaults) == "false") {
    command.AddSwitch(flag, std::string(setting.help), parser);
  } else {
    command.Add(flag, setting.get(defaults), std::string(setting.help), parser);
  }
}

// Names with commas between.
Status ParsePolicyList(std::string_view text, std::vector<std::string>& policies);

void AddJsonFlag(Command& command, bool& json);

}  // namespace noma
