#include "lib/cell/settings.h"

#include <array>

#include "lib/base/text.h"

namespace noma {
namespace {

// A setting for the field reached through `kPath`, a chain of member pointers.
template <auto... kPath>
constexpr Setting Field(std::string_view name, std::string_view help) {
  return {
      name, help,
      [](CellConfig& config, std::string_view text) { return Parse(text, (config.*....*kPath)); },
      [](const CellConfig& config) { return ToText((config.*....*kPath)); }};
}

Status SetCharge(CellConfig& config, std::string_view text) {
  if (text != "choice" && text != "grant")
    return Invalid("{} is not choice or grant", Quoted(text));
  config.charge = text == "choice" ? Charge::kChoice : Charge::kGrant;
  return OkStatus();
}

std::string GetCharge(const CellConfig& config) {
  return config.charge == Charge::kChoice ? "choice" : "grant";
}

using C = CellConfig;
constexpr std::array kSettings = {
    Field<&C::policy>("policy", "Scheduling policy"),
    Field<&C::slots_per_frame>("slots", "Slots in a frame"),
    Field<&C::frames_per_round>("frames-per-round", "Frames after which batteries refill"),
    Field<&C::resource_blocks>("resource-blocks", "Resource blocks in a slot"),
    Field<&C::max_group>("max-group", "Most devices in one resource block"),
    Field<&C::rb_bandwidth_hz>("rb-bandwidth-hz", "Bandwidth of one resource block"),
    Field<&C::slot_seconds>("slot-seconds", "Length of a slot"),
    Field<&C::reference_power_dbm>("reference-power-dbm", "Power at which snr_db holds"),
    Field<&C::grant_lead_slots>("grant-lead-slots", "Slots from a report to the slot it decides"),
    Field<&C::report_hold_slots>("report-hold-slots", "Further slots that a report is used for"),
    Field<&C::sinr_margin_db>("sinr-margin-db", "SINR demanded above what a packet needs"),
    Field<&C::min_power_dbm>("min-power-dbm", "Lowest power of a radio"),
    Field<&C::power_step_db>("power-step-db", "Step between powers; 0 for any power"),
    Field<&C::device_defaults, &DeviceConfig::battery_j>("battery-j", "A device's energy a round"),
    Field<&C::device_defaults, &DeviceConfig::max_power_dbm>("max-power-dbm",
                                                             "Highest power of a device"),
    Field<&C::device_defaults, &DeviceConfig::power_levels>("power-levels",
                                                            "Levels that an agent chooses among"),
    Field<&C::default_power_dbm>("default-power-dbm", "Power of a device that made no choice"),
    Setting{"charge", "A battery pays for each 'choice', or only for each 'grant'", SetCharge,
            GetCharge},
    Field<&C::seed>("policy-seed", "Seed of a policy that draws at random"),
    Field<&C::decision_budget_seconds>("decision-budget-seconds",
                                       "A slower decision counts as an overrun"),
};

}  // namespace

std::span<const Setting> CellSettings() { return kSettings; }

const Setting* FindSetting(std::string_view name) {
  for (const Setting& setting : kSettings) {
    if (setting.name == name) return &setting;
  }
  return nullptr;
}

Status ApplySettings(const SettingValues& values, CellConfig& config) {
  for (const auto& [name, text] : values) {
    const Setting* setting = FindSetting(name);
    if (setting == nullptr) {
      return Invalid("{} is not a setting; there are {}", Quoted(name), NamesIn(kSettings));
    }
    NOMA_RETURN_IF_ERROR(At(name, setting->set(config, text)));
  }
  return OkStatus();
}

SettingValues ChangedSettings(const CellConfig& config, const CellConfig& base) {
  SettingValues values;
  for (const Setting& setting : kSettings) {
    std::string text = setting.get(config);
    if (text != setting.get(base)) values.emplace(setting.name, std::move(text));
  }
  return values;
}

std::string DescribeDifference(const CellConfig& actual, const CellConfig& wanted) {
  std::string text;
  for (const auto& [name, value] : ChangedSettings(actual, wanted)) {
    text += fmt::format("{}{}={}, not {}", text.empty() ? "" : "; ", name, value,
                        FindSetting(name)->get(wanted));
  }
  return text;
}

}  // namespace noma
