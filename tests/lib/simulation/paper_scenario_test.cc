#include "lib/simulation/paper_scenario.h"

#include <gtest/gtest.h>

namespace noma {
namespace {

TEST(Scenario, AFrameDependsOnlyOnTheSeedAndItsNumber) {
  std::vector<SlotReport> reused;
  std::vector<SlotReport> fresh;
  GenerateFrame({}, 6, reused);
  GenerateFrame({}, 7, reused);
  GenerateFrame({}, 7, fresh);
  EXPECT_EQ(reused, fresh);
  GenerateFrame({.seed = 2}, 7, fresh);
  EXPECT_NE(reused, fresh);
}

TEST(Scenario, HasThePapersMeans) {
  const Scenario scenario{.devices = 20'000, .slots = 2};
  std::vector<SlotReport> reports;
  GenerateFrame(scenario, 0, reports);
  double snr_db = 0;
  double bits = 0;
  for (const float sample : reports[0].channels[0].snr_db) snr_db += sample / scenario.devices;
  for (const Packet& packet : reports[0].packets) bits += packet.bits;
  // On a 1 km square the mean of ln(km) is ln(0.5) - 0.3680. So 23 dBm, less 126.9 - 17.33 dB of
  // loss, over -127.24 dBm of noise, less 2.51 dB for the mean of Rayleigh fading in dB.
  EXPECT_NEAR(snr_db, 38.16, 0.25);
  EXPECT_NEAR(reports[0].packets.size(), 10'000, 300);
  EXPECT_NEAR(bits / reports[0].packets.size(), 50'000, 1200);
}

}  // namespace
}  // namespace noma
