// How a cell and its devices are set up. proto/noma/v1/cell.proto describes each field.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "lib/base/status.h"
#include "lib/paper/policy.h"  // For PolicySettings, which release 1.0 exposed through this header.
#include "lib/radio/sinr.h"

namespace noma {

// When energy is deducted from a device's battery.
enum class Charge {
  kChoice,  // For the power chosen, whether or not the device is served. The paper's rule.
  kGrant,   // For the power transmitted.
};

struct DeviceConfig {
  std::optional<double> battery_j;      // For one round. Unlimited if absent.
  std::optional<double> max_power_dbm;  // No cap if absent.
  int power_levels = 3;                 // τ in the paper.

  bool operator==(const DeviceConfig&) const = default;
};

// The carrier and the rules of an NR cell, which lib/nr implements.
struct NrConfig {
  int subcarrier_spacing_khz = 30;
  int prbs = 51;
  std::string tdd_pattern;  // Of D, S and U. Empty for FDD.
  bool half_slots = false;
  int dmrs_symbols = 1;
  int mcs_table = 1;
  int max_transmissions = 4;
  int delay_budget_slots = 60;
  std::optional<int> max_grants_per_slot;
  double sic_residual = 0.01;  // The initial estimate; the cell learns the true value.
  std::optional<double> power_range_db;
  int min_mcs = 0;
  int feedback_timeout_slots = 80;

  bool operator==(const NrConfig&) const = default;
};

struct CellConfig {
  std::string policy = "bms";
  int slots_per_frame = 10;   // n in the paper.
  int frames_per_round = 20;  // k
  int resource_blocks = 1;
  int max_group = 2;                // M
  double rb_bandwidth_hz = 20'000;  // W
  double slot_seconds = 1;          // T
  double reference_power_dbm = 23;

  int grant_lead_slots = 0;
  int report_hold_slots = 0;
  double sinr_margin_db = 0;
  std::optional<double> min_power_dbm;
  double power_step_db = 0;

  DeviceConfig device_defaults;
  std::optional<double> default_power_dbm;
  Charge charge = Charge::kChoice;

  uint64_t seed = 0;
  double decision_budget_seconds = 0.001;

  std::optional<NrConfig> nr;  // Present for an NR cell.

  bool operator==(const CellConfig&) const = default;
};

// Bounds on the size of a cell, and so on the time and memory that one request can take.
struct CellLimits {
  int devices = 200'000;
  int slots_per_frame = 10'240;
  int frames_per_round = 1'000;
  int resource_blocks = 275;
  int max_group = 128;
  int power_levels = 32;
};

// A level is sent as one byte, and one value is reserved for "no choice".
inline constexpr int kMaxPowerLevels = 254;

Status Validate(const DeviceConfig& config, const CellLimits& limits);
// For an NR cell this checks only the shared fields; call ValidateNrCell.
Status Validate(const CellConfig& config, const CellLimits& limits);

// In an NR cell the carrier sets slots_per_frame, slot_seconds, resource_blocks and
// rb_bandwidth_hz. Returns `config` with those filled in, or unchanged for the paper's cell.
CellConfig WithCarrierFields(CellConfig config);

// Returns an error if `wanted` changes a field that cannot change while a cell is running.
Status CheckUpdate(const CellConfig& present, const CellConfig& wanted);

// Advice for the user when grants fail, if this configuration is the likely cause.
std::optional<std::string> ExplainFailedGrants(const CellConfig& config);

PolicySettings PolicySettingsOf(const CellConfig& config);

// The most devices that one frame can serve.
int64_t PlacesPerFrame(const CellConfig& config);

// The SINR that the scheduler requires for a packet, including the cell's margin.
inline double RequiredSinrDb(const CellConfig& config, uint32_t bits) {
  return MinSinrDb(bits, config.rb_bandwidth_hz * config.slot_seconds) + config.sinr_margin_db;
}

// The power of `level`, from 0 (silent) to device.power_levels. Level k uses k / power_levels of
// the full battery in one slot. With no battery limit, it is that fraction of the device's maximum
// power.
double LevelPowerDbm(const CellConfig& config, const DeviceConfig& device, int level);

// The power of a device that made no choice.
double DefaultPowerDbm(const CellConfig& config, const DeviceConfig& device);

}  // namespace noma
