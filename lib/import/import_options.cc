#include "lib/import/import_options.h"

#include <array>

#include "lib/radio/units.h"

namespace noma {
namespace {

constexpr std::array<Named<DateOrder>, 2> kDateOrders = {
    {{"dmy", DateOrder::kDayFirst}, {"mdy", DateOrder::kMonthFirst}}};
constexpr std::array<Named<bool>, 2> kFadings = {{{"none", false}, {"rayleigh", true}}};

template <auto kField>
constexpr auto LogField = FieldSetting<ImportOptions, &ImportOptions::log, kField>;
template <const auto& kChoices, auto kField>
constexpr auto LogChoice = ChoiceSetting<ImportOptions, kChoices, &ImportOptions::log, kField>;
template <auto kField>
constexpr auto ResampleField = FieldSetting<ImportOptions, &ImportOptions::resample, kField>;

constexpr std::array kLogSettings = {
    LogField<&LogOptions::time_column>("time-column", "Column of times"),
    LogField<&LogOptions::device_column>("device-column",
                                         "Column of devices; with none, a file is a device"),
    LogChoice<kChannelUnits, &LogOptions::unit>("unit",
                                                "Of the SNR column: db, decidb, linear, dbm"),
    LogField<&LogOptions::noise_dbm>("noise-dbm", "Noise floor that turns a power into an SNR"),
    LogChoice<kTimeUnits, &LogOptions::time_unit_seconds>(
        "time-unit", "Of numeric times: ns, us, ms, s, min, h, d"),
    LogChoice<kDateOrders, &LogOptions::date_order>("date-order",
                                                    "dmy or mdy, for dates such as 01/02/2024"),
    LogField<&LogOptions::encoding>("encoding",
                                    "Code page of a file that is not Unicode, such as cp1251"),
};

constexpr std::array kResampleSettings = {
    ResampleField<&ResampleOptions::step_seconds>(
        "step-seconds", "Log time for each slot; if none, a frame for each sample"),
    ResampleField<&ResampleOptions::hold_seconds>(
        "hold-seconds", "Longest use of a sample; if none, three sampling intervals"),
    ResampleField<&ResampleOptions::align_starts>("align-starts", "Start every file at time 0"),
    ChoiceSetting<ImportOptions, kFadings, &ImportOptions::resample,
                  &ResampleOptions::rayleigh_fading>(
        "fading", "none, or rayleigh to add fading in every slot"),
    LogField<&LogOptions::buffer_column>(
        "buffer-column", "Take packets from this column of bytes, not from the paper's model"),
    ResampleField<&ResampleOptions::max_packet_kbits>(
        "max-packet-kbits", "Largest packet; if none, 100, or less on a weak channel"),
    ResampleField<&ResampleOptions::seed>("seed", "Of the packets and the fading"),
};

}  // namespace

SettingTable<ImportOptions> LogSettings() { return kLogSettings; }
SettingTable<ImportOptions> ResampleSettings() { return kResampleSettings; }

Status Complete(ImportOptions& options, const CellConfig& cell,
                const SettingValues& cell_settings) {
  auto& [log, resample, where, missing] = options;
  for (const std::string& text : where) NOMA_RETURN_IF_ERROR(At("--where", AddFilter(text, log)));
  for (const std::string& text : missing) {
    NOMA_RETURN_IF_ERROR(At("--missing", Parse(text, log.missing_values.emplace_back())));
  }
  NOMA_RETURN_IF_ERROR(CheckRange("--noise-dbm", log.noise_dbm, kMinPowerDbm, kMaxPowerDbm));

  resample.packets_from_buffers = !log.buffer_column.empty();
  if (!resample.step_seconds && cell_settings.contains("slot-seconds")) {
    resample.step_seconds = cell.slot_seconds;
  }
  if (cell.nr) {
    if (resample.max_packet_kbits) {
      return Invalid("with --nr give --packet-bytes, not --max-packet-kbits");
    }
    resample.max_packet_kbits = kLargestPacketKbits;  // A measured buffer is not limited.
  }
  return Validate(resample);
}

}  // namespace noma
