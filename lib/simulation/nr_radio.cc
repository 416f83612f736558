#include "lib/simulation/nr_radio.h"

#include <array>
#include <cmath>

#include "lib/base/text.h"
#include "lib/nr/config.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

template <auto kField>
constexpr auto RadioField = FieldSetting<RadioConfig, kField>;

using R = RadioConfig;
constexpr std::array kRadioSettings = {
    RadioField<&R::estimation_error_db>("estimation-error-db",
                                        "Deviation of a transmission's true SNR from the reported"),
    RadioField<&R::cancellation_residual>(
        "cancellation-residual", "Share of a decoded signal that remains; --sic-residual if none"),
    RadioField<&R::doppler_hz>("doppler-hz", "Speed of the fading; 0 for none"),
    RadioField<&R::rician_k>("rician-k", "Steady over fading power; 0 for Rayleigh fading"),
    RadioField<&R::missed_grant_share>("missed-grant-share",
                                       "Grants that fail whatever their SINR"),
    RadioField<&R::feedback_slots>("feedback-slots", "From a transmission to its CRC result"),
    RadioField<&R::buffer_reports>("buffer-reports", "Report buffer levels in place of packets"),
};

// A separate random stream, so that the fading is independent of a scenario with the same seed.
constexpr uint64_t kFadingStream = UINT64_MAX - 1;

}  // namespace

Status Validate(const RadioConfig& radio) {
  if (radio.rician_k > 0 && radio.doppler_hz == 0) {
    return Invalid("rician-k is {}, but nothing fades; give doppler-hz too", radio.rician_k);
  }
  return FirstError({
      CheckRange("estimation-error-db", radio.estimation_error_db, 0, 30),
      CheckRange("cancellation-residual", radio.cancellation_residual, 0, 1),
      CheckRange("doppler-hz", radio.doppler_hz, 0, 10'000),
      CheckRange("rician-k", radio.rician_k, 0, 1e6),
      CheckRange("missed-grant-share", radio.missed_grant_share, 0, 1),
      CheckRange("feedback-slots", radio.feedback_slots, 0, 10'000),
  });
}

std::span<const RadioSetting> RadioSettings() { return kRadioSettings; }

const RadioSetting* FindRadioSetting(std::string_view name) {
  return FindByName(kRadioSettings, name);
}

Status ApplySettings(const SettingValues& values, NrSetup& setup) {
  SettingValues of_cell = values;
  NOMA_RETURN_IF_ERROR(TakeSettings(RadioSettings(), of_cell, setup.radio));
  return ApplySettings(of_cell, setup.cell);
}

Status Validate(const NrSetup& setup) {
  return FirstError({ValidateNrCell(setup.cell, CellLimits()), Validate(setup.radio)});
}

Fading::Fading(const RadioConfig& radio, double slot_seconds, uint64_t seed)
    : draws_per_slot_(slot_seconds * radio.doppler_hz / 0.423),
      steady_amplitude_(std::sqrt(radio.rician_k / (radio.rician_k + 1))),
      scattered_deviation_(std::sqrt(0.5 / (radio.rician_k + 1))),
      random_(Random(seed).Fork(kFadingStream)) {}

double Fading::GainDb(DeviceId device, int64_t slot) const {
  if (draws_per_slot_ == 0) return 0;
  Random of_device = random_.Fork(device);
  const double position = static_cast<double>(slot) * draws_per_slot_ + of_device.Uniform();
  const auto draw = static_cast<uint64_t>(position);
  const double to_next = position - static_cast<double>(draw);
  Random before = of_device.Fork(draw);
  Random after = of_device.Fork(draw + 1);
  const double scale =
      scattered_deviation_ / std::sqrt((1 - to_next) * (1 - to_next) + to_next * to_next);
  const auto component = [&] {
    return scale * ((1 - to_next) * before.Normal() + to_next * after.Normal());
  };
  const double real = steady_amplitude_ + component();
  const double imaginary = component();
  return LinearToDb(real * real + imaginary * imaginary + 1e-9);
}

}  // namespace noma
