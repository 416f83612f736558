// The groups of flags that several commands share.
#pragma once

#include <string_view>

#include "client/cell_flags.h"
#include "lib/trace/scenario.h"

namespace noma {

inline constexpr const char* kScenarioSection = "Scenario";

// The scenario's present values are the defaults.
void AddScenarioFlags(Command& command, Scenario& scenario);

// AddCellFlags for a command that has scenario flags, which already fix some settings.
void AddCellFlagsBesideScenario(Command& command, SettingValues& values,
                                const CellConfig& defaults = {});

// The settings of an NR cell's simulated radio.
void AddRadioFlags(Command& command, SettingValues& values);

// Names with commas between.
Status ParsePolicyList(std::string_view text, std::vector<std::string>& policies);

void AddJsonFlag(Command& command, bool& json);

}  // namespace noma
