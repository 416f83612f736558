#include "lib/simulation/ue_player.h"

#include <map>

#include "lib/simulation/local_nr_cell.h"
#include "lib/simulation/ue_trial.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

TEST(UePlayer, OffersEachRateThoughItIsSetAgainAndAgain) {
  const std::vector<UeLoad> ues = {{1, 20, 1000, 100}, {2, 20, 1e6, 100}};
  UePlayer player(NrCellConfig(), 1);
  std::map<DeviceId, int64_t> bytes;
  NrReport input;
  for (int slot = 0; slot < 2000; ++slot) {
    if (slot % 20 == 0) player.Set(ues);
    input.Reset({});
    player.AddSlot(input);
    EXPECT_EQ(input.channels.devices.size(), slot % 20 == 0 ? 2 : 0);
    for (size_t i = 0; i < input.arrivals.devices.size(); ++i) {
      bytes[input.arrivals.devices[i]] += input.arrivals.bytes[i];
    }
  }
  EXPECT_EQ(bytes[1], 1000);
  EXPECT_EQ(bytes[2], 1'000'000);
}

TEST(FindUeCapacity, GivesAStrongUeTheTopMcsOnEveryPrb) {
  LoadTrial trial;
  trial.setup.cell.nr->prbs = 4;
  const std::vector<UeLoad> ues = {{1, 50, 1000, 100}};
  const double top_bytes_per_second = 4 * 156 * 6 * 948 / 1024.0 * 2000 / 8;
  EXPECT_NEAR(Must(FindUeCapacity(trial, ues)).load / top_bytes_per_second, 1, 0.06);
}

TEST(RemoveUnreachable, KeepsTheUesThatCanSendAPacketInHalfTheBudget) {
  // In 30 slots, 1,020 bytes take blocks of 272 bits, which need 5.9 dB on the one PRB. Its largest
  // block has 111 bytes, so no SNR carries more than 3,330.
  std::vector<UeLoad> ues = {
      {1, 6, 1, 1020}, {2, 5.8F, 1, 1020}, {3, 90, 1, 3330}, {4, 90, 1, 3331}};
  RemoveUnreachable(NrCellConfig({.prbs = 1}), ues);
  EXPECT_THAT(ues, testing::ElementsAre(testing::Field(&UeLoad::device, 1),
                                        testing::Field(&UeLoad::device, 3)));
}

TEST(NrNetwork, ForgetsDevicesThatLeaveInMidTransmission) {
  NrSetup setup;
  setup.cell.nr->prbs = 4;
  setup.cell.policy = "bms-power";
  LocalNrCell cell = Must(LocalNrCell::Create(setup.cell, std::nullopt));
  NrScorer scorer;
  int64_t fates = 0;
  NrNetwork network(setup, 1, /*replays_feedback=*/false, [&](const PacketFate& packet) {
    scorer.Add(packet);
    ++fates;
  });
  UePlayer player(setup.cell, 1);
  std::vector<UeLoad> ues = {
      {0, 40, 2e5, 50}, {1, 20, 2e5, 50}, {2, 35, 2e5, 50}, {3, 15, 2e5, 50}};
  NrReport input;
  NrReport report;
  for (int slot = 0; slot < 2200; ++slot) {
    if (slot % 25 == 24 && slot < 2000) {
      DeviceId& device = ues[slot / 25 % 4].device;
      scorer.Remove(network.Remove(device).value());
      ASSERT_TRUE(cell.Remove({&device, 1}).ok());
      device += 4;
    }
    player.Set(ues);
    input.Reset(SlotsAfter({}, slot, setup.cell.slots_per_frame));
    if (slot < 2000) player.AddSlot(input);
    network.Report(input, report);
    ASSERT_TRUE(cell.Schedule(report).ok());
    network.Accept(cell.cell().decision());
  }
  const NrScore score = scorer.Summarize(network);
  EXPECT_EQ(network.DeviceTotalsInOrder().size(), 4);
  EXPECT_TRUE(network.is_drained());
  EXPECT_GT(score.mean_group(), 1.1);
  EXPECT_EQ(score.packets, fates);
  EXPECT_GT(score.delivered, 4000);
}

}  // namespace
}  // namespace noma
