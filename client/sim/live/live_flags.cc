#include "client/sim/live/live_flags.h"

#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "lib/nr/config.h"

namespace noma {

void LiveFlags::AddSource(Command& command, const std::string& duration_help) {
  command.Add("SOURCE", source, "ws://HOST:PORT, udp://HOST:PORT, a log, or - for standard input")
      .Required()
      .Add("--duration-seconds", duration_seconds, duration_help)
      .Add("--seed", seed, "Of the packets' times and the receiver");
  AddJsonFlag(command, json);
}

void LiveFlags::AddModel(Command& command, std::initializer_list<std::string_view> except) {
  command.Section("The testbed's UEs")
      .Add("--pci", tracking.pci, "Take only the UEs of this cell")
      .Add("--period-seconds", tracking.period_seconds, "Average SNRs and traffic over this long")
      .Add("--forget-seconds", tracking.forget_seconds,
           "A UE has left when the source has not named it for this long")
      .Add("--headroom-db", tracking.headroom_db,
           "Power that a UE had to spare, if the source does not say")
      .Add("--measured-prbs", tracking.measured_prbs,
           "PRBs of a measured SNR, if the source does not say; if none, the fewest for the rate")
      .Add("--packet-bytes", tracking.packet_bytes, "If the source gives no block sizes")
      .Add("--packets-per-second", tracking.packets_per_second,
           "Of each UE, if the source gives no traffic");
  const auto add = [&](const auto& table, const auto& defaults) {
    for (const auto& setting : table) {
      if (std::ranges::count(except, setting.name) > 0) continue;
      AddSettingFlag(command, setting, defaults, settings);
    }
  };
  command.Section("NR cell");
  add(NrCellSettings(), NrSetup().cell);
  command.Section("Simulated NR radio");
  add(RadioSettings(), RadioConfig());
}

StatusOr<NrSetup> LiveFlags::Resolve() const {
  NrSetup setup;
  NOMA_RETURN_IF_ERROR(ApplySettings(settings, setup));
  NOMA_RETURN_IF_ERROR(FirstError({
      Validate(setup),
      CheckRange("--duration-seconds", duration_seconds, 0.001, 1e9),
      CheckRange("--period-seconds", tracking.period_seconds, 0.01, 3600),
      CheckRange("--forget-seconds", tracking.forget_seconds, 0.01, 86'400),
      CheckRange("--headroom-db", tracking.headroom_db, 0, 60),
      CheckRange("--measured-prbs", tracking.measured_prbs, 1, kMaxPrbs),
      CheckRange("--packet-bytes", tracking.packet_bytes, 1, 1'000'000),
      CheckRange("--packets-per-second", tracking.packets_per_second, 0.001, 100'000),
  }));
  return setup;
}

void PrintAssumptions(const std::vector<std::string>& assumptions) {
  fmt::print("\nAssumed:\n");
  for (const std::string& line : assumptions) PrintWrapped("  - ", line);
}

}  // namespace noma
