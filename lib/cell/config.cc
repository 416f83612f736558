#include "lib/cell/config.h"

#include <algorithm>

#include "lib/base/text.h"
#include "lib/scheduling/policies.h"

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
      CheckRange("grant_lead_slots", config.grant_lead_slots, 0, config.slots_per_frame - 1),
      CheckRange("report_hold_slots", config.report_hold_slots, 0, 1'000'000),
      CheckRange("sinr_margin_db", config.sinr_margin_db, 0, 60),
      CheckPower("min_power_dbm", config.min_power_dbm),
      config.power_step_db == 0 ? OkStatus()
                                : CheckRange("power_step_db", config.power_step_db, 0.001, 60),
      Validate(config.device_defaults, limits),
      CheckPower("default_power_dbm", config.default_power_dbm),
      CheckRange("decision_budget_seconds", config.decision_budget_seconds, 1e-9, 1e6),
      FindPolicy(config.policy, config.max_group).status(),
  });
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
  return int64_t{config.slots_per_frame - config.grant_lead_slots} * config.resource_blocks *
         config.max_group;
}

double LevelPowerDbm(const CellConfig& config, const DeviceConfig& device, int level) {
  if (level == 0) return kSilentDbm;
  const double top_dbm = device.battery_j
                             ? WattsToDbm(*device.battery_j / config.slot_seconds)
                             : device.max_power_dbm.value_or(config.reference_power_dbm);
  return top_dbm + LinearToDb(static_cast<double>(level) / device.power_levels);
}

double DefaultPowerDbm(const CellConfig& config, const DeviceConfig& device) {
  // One level, so that a late agent does not cost its device the whole battery.
  const int level = device.battery_j ? 1 : device.power_levels;
  return config.default_power_dbm ? *config.default_power_dbm
                                  : LevelPowerDbm(config, device, level);
}

}  // namespace noma
