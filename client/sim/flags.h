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
                  const CellConfig& defaults = {});

// The same for a command that has scenario flags, which already fix some settings.
void AddCellFlagsBesideScenario(Command& command, SettingValues& values,
                                const CellConfig& defaults = {});

void AddJsonFlag(Command& command, bool& json);

}  // namespace noma
