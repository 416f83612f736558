#include "client/cell_flags.h"

#include <algorithm>

#include "lib/simulation/nr_radio.h"

namespace noma {

void AddCellFlags(Command& command, SettingValues& values,
                  std::initializer_list<std::string_view> except, const CellConfig& defaults,
                  const std::string& heading) {
  command.Section(heading);
  for (const Setting& setting : CellSettings()) {
    if (std::find(except.begin(), except.end(), setting.name) != except.end()) continue;
    AddSettingFlag(command, setting, defaults, values);
  }
}

void AddNrCellFlags(Command& command, SettingValues& values) {
  command.Section("NR cell (there --max-group and --grant-lead-slots are 4 by default)");
  for (const Setting& setting : NrCellSettings()) {
    if (FindSetting(setting.name) == nullptr)
      AddSettingFlag(command, setting, NrSetup().cell, values);
  }
}

}  // namespace noma
