#include "lib/cell/config.h"

#include <algorithm>

#include "lib/base/check.h"
#include "lib/base/text.h"
#include "lib/paper/policies.h"

namespace noma {
namespace {

Status CheckPower(std::string_view field, std::optional<double> dbm) {
  return CheckRange(field, dbm, kMinPowerDbm, kMaxPowerDbm);
}

}  // namespace

Status Validate(const DeviceConfig& config, const CellLimits& limits) {
  return FirstError({
      CheckRange("battery_j", config.battery_j, 1e-15, 1e15),
      CheckPower("max_power_dbm", config.max_power_dbm),
      CheckRange("power_levels", config.power_levels, 1,
                 std::min(limits.power_levels, kMaxPowerLevels)),
  });
}

Status Validate(const CellConfig& config, const CellLimits& limits) {
  NOMA_RETURN_IF_ERROR(
      CheckRange("slots_per_frame", config.slots_per_frame, 1, limits.slots_per_frame));
  return FirstError({
      CheckRange("frames_per_round", config.frames_per_round, 1, limits.frames_per_round),
      CheckRange("resource_blocks", config.resource_blocks, 1, limits.resource_blocks),
      CheckRange("max_group", config.max_group, 1, limits.max_group),
      CheckRange("rb_bandwidth_hz", config.rb_bandwidth_hz, 1e-3, 1e12),
      CheckRange("slot_seconds", config.slot_seconds, 1e-9, 1e6),
      CheckPower("reference_power_dbm", config.reference_power_dbm),
      config.nr
          ? OkStatus()
          : CheckRange("grant_lead_slots", config.grant_lead_slots, 0, config.slots_per_frame - 1),
      CheckRange("report_hold_slots", config.report_hold_slots, 0, 1'000'000),
      CheckRange("sinr_margin_db", config.sinr_margin_db, 0, 60),
      CheckPower("min_power_dbm", config.min_power_dbm),
      config.power_step_db == 0 ? OkStatus()
                                : CheckRange("power_step_db", config.power_step_db, 0.001, 60),
      Validate(config.device_defaults, limits),
      CheckPower("default_power_dbm", config.default_power_dbm),
      CheckRange("decision_budget_seconds", config.decision_budget_seconds, 1e-9, 1e6),
      config.nr ? OkStatus() : FindPolicy(config.policy, config.max_group).status(),
  });
}

// A slot lasts 1 ms at 15 kHz, and half as long for each doubling (TS 38.211, table 4.3.2-1).
CellConfig WithCarrierFields(CellConfig config) {
  if (!config.nr) return config;
  const int slots_per_ms = std::max(config.nr->subcarrier_spacing_khz / 15, 1);
  config.slots_per_frame = 10 * slots_per_ms;
  config.slot_seconds = 0.001 / slots_per_ms;
  config.resource_blocks = config.nr->prbs;
  config.rb_bandwidth_hz = 12'000.0 * config.nr->subcarrier_spacing_khz;
  return config;
}

Status CheckUpdate(const CellConfig& present, const CellConfig& wanted) {
  if (wanted.nr.has_value() != present.nr.has_value()) {
    return Invalid("nr is {}, but a cell keeps its kind; create another cell",
                   wanted.nr ? "present" : "absent");
  }
  if (wanted.nr && wanted.nr->subcarrier_spacing_khz != present.nr->subcarrier_spacing_khz) {
    return Invalid(
        "nr.subcarrier_spacing_khz is {}, but the cell counts slots at {}; create another cell",
        wanted.nr->subcarrier_spacing_khz, present.nr->subcarrier_spacing_khz);
  }
  if (wanted.frames_per_round != present.frames_per_round) {
    return Invalid(
        "frames_per_round is {}, but batteries and agents are tied to the cell's rounds of {}; "
        "create another cell",
        wanted.frames_per_round, present.frames_per_round);
  }
  return OkStatus();
}

std::optional<std::string> ExplainFailedGrants(const CellConfig& config) {
  const StatusOr<const PolicyInfo*> policy = FindPolicy(config.policy, config.max_group);
  if (config.nr || !policy.ok() || !(*policy)->sets_powers || config.sinr_margin_db > 0) return {};
  return fmt::format(
      "grants fail, and {} has no margin: it sets each power to the least that decodes, so any "
      "error in an SNR fails half of them or more; set sinr_margin_db (--sinr-margin-db), or use "
      "an NR cell, which learns its margins",
      config.policy);
}

PolicySettings PolicySettingsOf(const CellConfig& config) {
  return {.max_group = config.max_group,
          .slots_per_frame = config.slots_per_frame,
          .resource_blocks = config.resource_blocks,
          .reference_power_dbm = config.reference_power_dbm,
          .power_grid = {config.min_power_dbm.value_or(kMinPowerDbm), config.power_step_db},
          .seed = config.seed};
}

int64_t PlacesPerFrame(const CellConfig& config) {
  if (const std::optional<NrConfig>& nr = config.nr) {
    const int64_t per_slot = std::min(nr->prbs * (nr->half_slots ? 2 : 1) * config.max_group,
                                      nr->max_grants_per_slot.value_or(INT32_MAX));
    const std::string pattern = nr->tdd_pattern.empty() ? "U" : nr->tdd_pattern;
    const int64_t uplink_letters = std::count(pattern.begin(), pattern.end(), 'U');
    const int64_t letters = std::ssize(pattern);
    return per_slot * ((config.slots_per_frame * uplink_letters + letters - 1) / letters);
  }
  return int64_t{config.slots_per_frame - config.grant_lead_slots} * config.resource_blocks *
         config.max_group;
}

double LevelPowerDbm(const CellConfig& config, const DeviceConfig& device, int level) {
  NOMA_DCHECK(level >= 0 && level <= device.power_levels);
  if (level == 0) return kSilentDbm;
  const double top_dbm = device.battery_j
                             ? WattsToDbm(*device.battery_j / config.slot_seconds)
                             : device.max_power_dbm.value_or(config.reference_power_dbm);
  return top_dbm + LinearToDb(static_cast<double>(level) / device.power_levels);
}

double DefaultPowerDbm(const CellConfig& config, const DeviceConfig& device) {
  // The lowest level, so that an agent that answers late does not drain its device's battery.
  const int level = device.battery_j ? 1 : device.power_levels;
  return config.default_power_dbm ? *config.default_power_dbm
                                  : LevelPowerDbm(config, device, level);
}

}  // namespace noma
