// A cell's configuration as named text values. Command-line flags and the "# key=value" lines of
// a trace are both this one table.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "lib/base/setting.h"
#include "lib/cell/config.h"

namespace noma {

using Setting = SettingOf<CellConfig>;

// The settings of the paper's cell, of an NR cell, and of the kind of cell that `config` describes.
std::span<const Setting> CellSettings();
std::span<const Setting> NrCellSettings();
std::span<const Setting> SettingsOf(const CellConfig& config);

// Null for an unknown name.
const Setting* FindSetting(std::string_view name, std::span<const Setting> table = CellSettings());

Status ApplySettings(const SettingValues& values, CellConfig& config);

// The settings in which `config` differs from `base`, which is of the same kind.
SettingValues ChangedSettings(const CellConfig& config, const CellConfig& base = {});

// Such as "slots=10, not 20; policy=bms, not ath". Empty if they are alike.
std::string DescribeDifference(const CellConfig& actual, const CellConfig& wanted);

}  // namespace noma
