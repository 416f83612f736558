#include "lib/cell/settings.h"

#include <algorithm>
#include <array>
#include <vector>

#include <absl/strings/ascii.h>

#include "lib/base/text.h"

namespace noma {
namespace {

template <auto... kPath>
constexpr auto Field = FieldSetting<CellConfig, kPath...>;

template <auto kField>
constexpr Setting NrField(std::string_view name, std::string_view help) {
  return {name, help,
          [](CellConfig& config, std::string_view text) {
            if (!config.nr) config.nr.emplace();
            return Parse(text, (*config.nr).*kField);
          },
          [](const CellConfig& config) { return ToText(config.nr.value_or(NrConfig()).*kField); }};
}

Status SetTddPattern(CellConfig& config, std::string_view text) {
  const std::string pattern = text == "none" ? "" : absl::AsciiStrToUpper(std::string(text));
  return NrField<&NrConfig::tdd_pattern>("", "").set(config, pattern);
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

constexpr std::array<std::string_view, 6> kPaperOnlySettings = {
    "slots",        "resource-blocks",   "rb-bandwidth-hz",
    "slot-seconds", "report-hold-slots", "sinr-margin-db"};

using N = NrConfig;
constexpr std::array kNrOnlySettings = {
    NrField<&N::subcarrier_spacing_khz>("subcarrier-spacing-khz", "15, 30, 60 or 120"),
    NrField<&N::prbs>("prbs", "Physical resource blocks of the carrier"),
    Setting{"tdd-pattern", "Such as DDDSU; FDD if empty or none", SetTddPattern,
            NrField<&N::tdd_pattern>("", "").get},
    NrField<&N::half_slots>("half-slots", "Also allow groups of 7 symbols"),
    NrField<&N::dmrs_symbols>("dmrs-symbols", "1 or 2, for 4 or 8 DMRS ports"),
    NrField<&N::mcs_table>("mcs-table", "1 (64QAM), 2 (256QAM) or 3 (low rates)"),
    NrField<&N::min_mcs>("min-mcs", "Lowest MCS of a grant"),
    NrField<&N::max_transmissions>("max-transmissions", "Of one transport block"),
    NrField<&N::delay_budget_slots>("delay-budget-slots", "A packet is lost after this long"),
    NrField<&N::max_grants_per_slot>("max-grants-per-slot", "What the PDCCH can carry"),
    NrField<&N::sic_residual>("sic-residual", "The cell's first guess of what cancellation leaves"),
    NrField<&N::power_range_db>("power-range-db", "How far a grant may lower a device's power"),
    NrField<&N::feedback_timeout_slots>("feedback-timeout-slots", "Longest wait for a CRC result"),
};

Status UnknownSetting(std::string_view name, const CellConfig& config) {
  if (config.nr && FindSetting(name) != nullptr) {
    return Invalid("{} is a setting of the paper's cell, and this is an NR cell", name);
  }
  if (FindSetting(name, kNrOnlySettings) != nullptr) {
    return Invalid(
        "{} is a setting of an NR cell, and this is the paper's; generate or import with --nr",
        name);
  }
  return Invalid("{} is not a setting; there are {}{}", Quoted(name), NamesIn(SettingsOf(config)),
                 DidYouMeanOneOf(name, SettingsOf(config)));
}

}  // namespace

std::span<const Setting> CellSettings() { return kSettings; }

std::span<const Setting> NrCellSettings() {
  static const std::vector<Setting> settings = [] {
    std::vector<Setting> all(kNrOnlySettings.begin(), kNrOnlySettings.end());
    for (const Setting& setting : kSettings) {
      if (std::ranges::count(kPaperOnlySettings, setting.name) == 0) all.push_back(setting);
    }
    return all;
  }();
  return settings;
}

std::span<const Setting> SettingsOf(const CellConfig& config) {
  return config.nr ? NrCellSettings() : CellSettings();
}

const Setting* FindSetting(std::string_view name, std::span<const Setting> table) {
  return FindByName(table, name);
}

Status ApplySettings(const SettingValues& values, CellConfig& config) {
  for (const auto& [name, text] : values) {
    const Setting* setting = FindSetting(name, SettingsOf(config));
    if (setting == nullptr) return UnknownSetting(name, config);
    NOMA_RETURN_IF_ERROR(At(name, setting->set(config, text)));
  }
  config = WithCarrierFields(config);
  return OkStatus();
}

SettingValues ChangedSettings(const CellConfig& config, const CellConfig& base) {
  SettingValues values;
  for (const Setting& setting : SettingsOf(config)) {
    std::string text = setting.get(config);
    if (text != setting.get(base)) values.emplace(setting.name, std::move(text));
  }
  return values;
}

std::string DescribeDifference(const CellConfig& actual, const CellConfig& wanted) {
  if (actual.nr.has_value() != wanted.nr.has_value()) {
    return actual.nr ? "kind=NR, not the paper's" : "kind=the paper's, not NR";
  }
  std::string text;
  for (const auto& [name, value] : ChangedSettings(actual, wanted)) {
    const Setting& setting = *FindSetting(name, SettingsOf(wanted));
    text += fmt::format("{}{}={}, not {}", text.empty() ? "" : "; ", name, setting.Show(actual),
                        setting.Show(wanted));
  }
  return text;
}

}  // namespace noma
