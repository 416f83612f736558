#include "lib/simulation/paper_scenario.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "lib/base/check.h"
#include "lib/base/text.h"
#include "lib/cell/settings.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

constexpr double kScenarioReferenceDbm = 23;

// At the reference power, before fading.
double DrawMeanSnrDb(const Scenario& scenario, Random& random) {
  constexpr double kLossAtOneKmDb = 120.9;
  constexpr double kLossExponent = 3.76;
  constexpr double kAntennaDb = -4;
  constexpr double kPenetrationDb = 10;
  constexpr double kNoiseDbmPerHz = -174;
  constexpr double kNoiseFigureDb = 5;

  const double x_m = random.Uniform(-0.5, 0.5) * scenario.side_m;
  const double y_m = random.Uniform(-0.5, 0.5) * scenario.side_m;
  const double distance_km = std::max(std::sqrt(x_m * x_m + y_m * y_m), 1.0) / 1000;
  const double loss_db =
      kLossAtOneKmDb + kLossExponent * LinearToDb(distance_km) + kAntennaDb + kPenetrationDb;
  const double noise_dbm =
      kNoiseDbmPerHz + kNoiseFigureDb + LinearToDb(scenario.noise_bandwidth_hz);
  return kScenarioReferenceDbm - loss_db - noise_dbm;
}

constexpr std::array kScenarioSettings = {
    FieldSetting<Scenario, &Scenario::devices>("devices", "Devices in the cell"),
    FieldSetting<Scenario, &Scenario::slots>("slots", "Slots in a frame"),
    FieldSetting<Scenario, &Scenario::max_group>("max-group", "Most devices in one resource block"),
    FieldSetting<Scenario, &Scenario::frames>("frames", "Frames"),
    FieldSetting<Scenario, &Scenario::max_packet_kbits>("max-packet-kbits",
                                                        "Packet sizes are uniform up to this"),
    FieldSetting<Scenario, &Scenario::power_dbm>("power-dbm", "Power of every device"),
    FieldSetting<Scenario, &Scenario::seed>("seed",
                                            "The same seed gives the same result on any machine"),
    FieldSetting<Scenario, &Scenario::side_m>("side-m",
                                              "Side of the square that holds the devices"),
    FieldSetting<Scenario, &Scenario::bandwidth_hz>("bandwidth-hz",
                                                    "Split evenly among the slots of a frame"),
    FieldSetting<Scenario, &Scenario::noise_bandwidth_hz>("noise-bandwidth-hz",
                                                          "Bandwidth of the noise"),
};

}  // namespace

SettingTable<Scenario> ScenarioSettings() { return kScenarioSettings; }

Status Validate(const Scenario& scenario) {
  constexpr int64_t kMaxSamplesInAFrame = 100'000'000;
  const CellLimits limits;
  NOMA_RETURN_IF_ERROR(CheckRange("--devices", scenario.devices, 1, limits.devices));
  NOMA_RETURN_IF_ERROR(CheckRange("--slots", scenario.slots, 1, limits.slots_per_frame));
  NOMA_RETURN_IF_ERROR(CheckRange("--devices times --slots",
                                  int64_t{scenario.devices} * scenario.slots, 1,
                                  kMaxSamplesInAFrame));
  NOMA_RETURN_IF_ERROR(CheckRange("--max-group", scenario.max_group, 1, limits.max_group));
  NOMA_RETURN_IF_ERROR(CheckRange("--frames", scenario.frames, 1, 1'000'000'000));
  NOMA_RETURN_IF_ERROR(CheckRange("--max-packet-kbits", scenario.max_packet_kbits, 0.001, 4e6));
  NOMA_RETURN_IF_ERROR(CheckRange("--power-dbm", scenario.power_dbm, kMinPowerDbm, kMaxPowerDbm));
  NOMA_RETURN_IF_ERROR(CheckRange("--side-m", scenario.side_m, 1, 1e5));
  NOMA_RETURN_IF_ERROR(CheckRange("--bandwidth-hz", scenario.bandwidth_hz, 100, 1e10));
  return CheckRange("--noise-bandwidth-hz", scenario.noise_bandwidth_hz, 1, 1e10);
}

CellConfig CellConfigOf(const Scenario& scenario) {
  return {.slots_per_frame = scenario.slots,
          .max_group = scenario.max_group,
          .rb_bandwidth_hz = scenario.bandwidth_hz / scenario.slots,
          .reference_power_dbm = kScenarioReferenceDbm};
}

StatusOr<CellConfig> CellConfigOf(const Scenario& scenario, const SettingValues& values) {
  NOMA_RETURN_IF_ERROR(Validate(scenario));
  if (values.contains("reference-power-dbm")) {
    return Invalid("--reference-power-dbm describes a trace; for a scenario use --power-dbm");
  }
  CellConfig cell = CellConfigOf(scenario);
  cell.frames_per_round = std::min(scenario.frames, CellLimits().frames_per_round);
  NOMA_RETURN_IF_ERROR(ApplySettings(values, cell));
  return cell;
}

Traffic DrawTraffic(Random& random, int slots, double max_packet_kbits) {
  NOMA_DCHECK(slots > 0);
  Traffic traffic;
  traffic.bits = static_cast<uint32_t>(random.Between(0, std::llround(max_packet_kbits * 1000)));
  traffic.arrival_slot = static_cast<int>(random.Between(0, slots - 1));
  traffic.deadline_slot = static_cast<int>(random.Between(traffic.arrival_slot + 1, slots));
  return traffic;
}

void GenerateFrame(const Scenario& scenario, FrameNumber frame, std::vector<SlotReport>& reports) {
  reports.resize(scenario.slots);
  for (int slot = 0; slot < scenario.slots; ++slot) {
    SlotReport& report = reports[slot];
    report.time = {frame, slot};
    report.packets.clear();
    report.feedback.clear();
    report.ends_frame = slot == scenario.slots - 1;
    report.channels.resize(1);
    ChannelReport& channel = report.channels.front();
    channel.rb.reset();
    channel.devices.resize(scenario.devices);
    std::iota(channel.devices.begin(), channel.devices.end(), DeviceId{0});
    channel.snr_db.resize(scenario.devices);
  }
  const Random frame_random = Random(scenario.seed).Fork(frame);
  for (int device = 0; device < scenario.devices; ++device) {
    Random random = frame_random.Fork(device);
    const double mean_snr_db = DrawMeanSnrDb(scenario, random);
    const Traffic traffic = DrawTraffic(random, scenario.slots, scenario.max_packet_kbits);
    if (traffic.bits > 0) {
      reports[traffic.arrival_slot].packets.push_back({static_cast<DeviceId>(device), traffic.bits,
                                                       traffic.deadline_slot,
                                                       static_cast<float>(scenario.power_dbm)});
    }
    for (SlotReport& report : reports) {
      const auto snr_db = static_cast<float>(mean_snr_db + LinearToDb(random.Exponential()));
      report.channels.front().snr_db[device] = std::clamp(snr_db, -kMaxAbsSnrDb, kMaxAbsSnrDb);
    }
  }
}

}  // namespace noma
