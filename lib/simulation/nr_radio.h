// The channel and the receiver of a simulated NR cell. The scheduler does not know these settings.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "lib/base/random.h"
#include "lib/cell/config.h"
#include "lib/cell/messages.h"
#include "lib/cell/settings.h"

namespace noma {

struct RadioConfig {
  double estimation_error_db = 1;  // Deviation of each transmission's SNR from the true channel's.
  std::optional<double> cancellation_residual;  // The cell's sic_residual if absent.
  double doppler_hz = 0;                        // 0 for no fading.
  double rician_k = 0;            // Line-of-sight over scattered power; 0 is Rayleigh.
  double missed_grant_share = 0;  // Grants on which nothing reaches the receiver.
  int feedback_slots = 4;         // From a transmission to the report of its CRC.
  bool buffer_reports = false;    // Report buffer levels in place of packets.

  bool operator==(const RadioConfig&) const = default;
};

Status Validate(const RadioConfig& radio);

using RadioSetting = SettingOf<RadioConfig>;

std::span<const RadioSetting> RadioSettings();

// Null for an unknown name.
const RadioSetting* FindRadioSetting(std::string_view name);

// The configuration of a simulated NR cell, except for its traffic.
struct NrSetup {
  // The cell's defaults are those of the service, except for groups of 4 and a lead of 4 slots.
  CellConfig cell = WithCarrierFields({.max_group = 4, .grant_lead_slots = 4, .nr = NrConfig()});
  RadioConfig radio;

  bool operator==(const NrSetup&) const = default;
};

// Takes the settings of the cell and of the radio alike.
Status ApplySettings(const SettingValues& values, NrSetup& setup);
Status Validate(const NrSetup& setup);

// Rician fading. The scattered part is drawn once in each coherence time, 0.423 / Doppler, and is
// interpolated between draws. It depends only on the seed, the device and the slot, so all policies
// are compared on the same channels.
class Fading {
 public:
  Fading(const RadioConfig& radio, double slot_seconds, uint64_t seed);

  double GainDb(DeviceId device, int64_t slot) const;

 private:
  double draws_per_slot_;
  double steady_amplitude_;
  double scattered_deviation_;  // Of each of its two components.
  Random random_;
};

}  // namespace noma
