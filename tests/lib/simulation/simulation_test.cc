#include <map>
#include <numbers>

#include "lib/radio/units.h"
#include "lib/simulation/capacity.h"
#include "lib/simulation/nr_scenario.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

// 272 bits and a CRC on 156 elements need 5.9 dB with 16QAM.
const NrGrant kSmallBlock{.resource = {0, 1, 0, 14}, .mcs = 12, .tbs_bits = 272};

std::vector<bool> DecodedAtSnrs(std::vector<double> snrs_db, double residual) {
  std::vector<SoftBuffer> blocks(snrs_db.size());
  std::vector<IncomingSignal> signals(snrs_db.size());
  for (size_t i = 0; i < snrs_db.size(); ++i) signals[i] = {DbToLinear(snrs_db[i]), &blocks[i]};
  ReceiveGroup({}, residual, std::vector(signals.size(), kSmallBlock), signals);
  std::vector<bool> decoded;
  decoded.reserve(signals.size());
  for (const IncomingSignal& signal : signals) decoded.push_back(signal.decoded);
  return decoded;
}

TEST(NrReceiver, CancelsWhatDecodesButForTheResidual) {
  using testing::ElementsAre;
  EXPECT_THAT(DecodedAtSnrs({6.0}, 0), ElementsAre(true));
  EXPECT_THAT(DecodedAtSnrs({5.9}, 0), ElementsAre(false));
  EXPECT_THAT(DecodedAtSnrs({20, 8}, 0.001), ElementsAre(true, true));
  EXPECT_THAT(DecodedAtSnrs({20, 8}, 0.01), ElementsAre(true, false));
  EXPECT_THAT(DecodedAtSnrs({12, 8}, 0), ElementsAre(false, false));
}

TEST(NrReceiver, AddsUpTheTransmissionsOfABlock) {
  SoftBuffer block;
  IncomingSignal signal{DbToLinear(2), &block};
  ReceiveGroup({}, 0, {&kSmallBlock, 1}, {&signal, 1});
  EXPECT_FALSE(signal.decoded);
  ReceiveGroup({}, 0, {&kSmallBlock, 1}, {&signal, 1});
  EXPECT_TRUE(signal.decoded);
}

TEST(Fading, IsRayleighAndChangesBetweenAReportAndItsGrant) {
  const Fading fading({.doppler_hz = 50}, 0.0005, 1);  // It is coherent for 17 slots.
  constexpr int kDevices = 20'000;
  double power = 0;
  double deep_fades = 0;
  std::map<int, double> change_db;
  for (DeviceId device = 0; device < kDevices; ++device) {
    const double gain_db = fading.GainDb(device, 100);
    power += DbToLinear(gain_db) / kDevices;
    deep_fades += gain_db < -10 ? 1.0 / kDevices : 0;
    for (const int lag : {1, 4, 100})
      change_db[lag] += std::abs(fading.GainDb(device, 100 + lag) - gain_db) / kDevices;
  }
  EXPECT_NEAR(power, 1, 0.03);
  EXPECT_NEAR(deep_fades, 1 - std::exp(-0.1), 0.01);
  EXPECT_LT(change_db[1], 1);
  EXPECT_GT(change_db[4], 1.5);
  EXPECT_NEAR(change_db[100], 2 * std::numbers::ln2 * kDbPerNeper,
              0.15);  // As for independent draws.
}

TEST(ScenarioSource, OffersTheLoadInUplinkSlots) {
  const CellConfig cell = NrCellConfig({.prbs = 10, .tdd_pattern = "DDDSU"});
  for (const TrafficModel model : {TrafficModel::kPoisson, TrafficModel::kPeriodic}) {
    ScenarioSource source({.devices = 30, .frames = 250, .traffic = {model, 1.5}}, cell);
    std::map<DeviceId, int> packets;
    for (NrReport input; *source.Next(input);) {
      for (const DeviceId device : input.arrivals.devices) ++packets[device];
    }
    ASSERT_EQ(packets.size(), 30);
    for (const auto& [device, count] : packets)
      EXPECT_NEAR(count, 500, model == TrafficModel::kPeriodic ? 0 : 80);
  }
}

TEST(FindCapacity, FindsTheEdgeOfEitherLimit) {
  for (const double edge : {0.02, 1.37, 9.0}) {
    const auto by_loss = [&](double load) {
      return NrScore{.packets = 1000, .loss = load > edge ? 0.011 : 0.01};
    };
    const auto by_weakest = [&](double load) {
      return NrScore{.packets = 1000, .weakest_tenth_loss = load > edge ? 0.06 : 0.05};
    };
    EXPECT_NEAR(Must(FindCapacity(by_loss)).load, edge * 0.997, edge * 0.003);
    EXPECT_NEAR(Must(FindCapacity(by_loss, /*guess=*/1.3)).load, edge * 0.997, edge * 0.003);
    EXPECT_NEAR(Must(FindCapacity(by_weakest)).load, edge * 0.997, edge * 0.003);
  }
  EXPECT_EQ(Must(FindCapacity([](double) { return NrScore{.packets = 1000, .loss = 1}; })).load, 0);
  // A load so light that no packet came shows nothing.
  const auto loses_all = [](double load) {
    return load < 0.01 ? NrScore() : NrScore{.packets = 9, .loss = 1};
  };
  EXPECT_EQ(Must(FindCapacity(loses_all)).load, 0);
}

}  // namespace
}  // namespace noma
