// The groups of flags that several commands share.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "client/cell_flags.h"
#include "lib/simulation/paper_scenario.h"

namespace noma {

inline constexpr const char* kScenarioSection = "Scenario";

// A flag for each setting of the table, which sets it in `target`. The present values are the
// defaults.
template <typename Target>
void AddFlags(Command& command, SettingTable<Target> table, Target& target) {
  for (const SettingOf<Target>& setting : table) {
    AddSettingFlag(command, setting, target, [&setting, &target](std::string_view text) {
      return setting.set(target, text);
    });
  }
}

// The scenario's present values are the defaults.
void AddScenarioFlags(Command& command, Scenario& scenario);

// AddCellFlags for a command that has scenario flags, which already fix some settings.
void AddCellFlagsBesideScenario(Command& command, SettingValues& values,
                                const CellConfig& defaults = {});

// The settings of an NR cell's simulated radio.
void AddRadioFlags(Command& command, SettingValues& values);

// `default_text` says in the help which policies an empty list stands for.
void AddPoliciesFlag(Command& command, const std::string& default_text,
                     std::vector<std::string>& policies);

// Adds --threads, and sets `threads` to its default: all cores.
void AddThreadsFlag(Command& command, int& threads);

void AddJsonFlag(Command& command, bool& json);

}  // namespace noma
