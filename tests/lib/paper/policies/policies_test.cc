// What must hold for every row of the policy table, played through a cell.
#include "lib/paper/policies.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

#include <gmock/gmock.h>

#include "lib/paper/cell.h"
#include "lib/radio/group_checker.h"
#include "lib/simulation/paper_scenario.h"
#include "tests/lib/paper/policies/test_block.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

using Frame = std::vector<SlotReport>;

constexpr Scenario kBusyScenario{.devices = 150, .slots = 6, .max_packet_kbits = 150};

// With mixed powers and, in odd frames, reports in whole dB, which tie often.
Frame BusyFrame(FrameNumber number, uint64_t seed = 1) {
  Scenario scenario = kBusyScenario;
  scenario.seed = seed;
  Frame frame;
  GenerateFrame(scenario, number, frame);
  Random random = Random(seed).Fork(number);
  for (SlotReport& report : frame) {
    for (Packet& packet : report.packets) packet.power_dbm = random.Uniform(0, 23);
    if (number % 2 == 0) continue;
    for (float& snr_db : report.channels[0].snr_db) snr_db = std::round(snr_db);
  }
  return frame;
}

std::vector<Decision> Play(Cell& cell, const Frame& frame) {
  std::vector<Decision> decisions;
  for (const SlotReport& report : frame) {
    EXPECT_THAT(cell.Schedule(report), IsOk());
    decisions.push_back(cell.decision());
  }
  return decisions;
}

std::vector<Decision> Play(const CellConfig& config, const Frame& frame) {
  Cell cell = Must(Cell::Create(config));
  return Play(cell, frame);
}

class EveryPolicy : public ::testing::TestWithParam<size_t> {
 protected:
  static const PolicyInfo& policy() { return Policies()[GetParam()]; }

  static CellConfig Config(int max_group = 8) {
    CellConfig config = CellConfigOf(kBusyScenario);
    config.policy = policy().name;
    config.max_group = policy().only_max_group != 0 ? policy().only_max_group : max_group;
    config.resource_blocks = 2;
    return config;
  }

  static void ExpectValidGrants(const CellConfig& config, const Frame& frame) {
    const std::vector<Decision> decisions = Play(config, frame);
    std::map<DeviceId, Packet> waiting;
    size_t grants = 0;
    for (size_t slot = 0; slot < frame.size(); ++slot) {
      for (const Packet& packet : frame[slot].packets) waiting[packet.device] = packet;
      const std::vector<float>& snr_db = frame[slot].channels[0].snr_db;
      std::map<int, std::vector<Transmission>> groups;
      for (const Grant& grant : decisions[slot].grants) {
        const auto packet = waiting.extract(grant.device);
        ASSERT_TRUE(packet) << "device " << grant.device << " has no packet waiting";
        EXPECT_LT(slot, packet.mapped().deadline_slot);
        ExpectValidPower(config, grant.power_dbm, packet.mapped().power_dbm.value());

        std::vector<Transmission>& group = groups[grant.rb];
        if (!policy().sets_powers && !group.empty()) {
          EXPECT_LE(snr_db[grant.device], snr_db[group.back().device]);
        }
        const double min_sinr = std::exp2(packet.mapped().bits / config.rb_bandwidth_hz) - 1;
        group.push_back({grant.device,
                         snr_db[grant.device] + grant.power_dbm - config.reference_power_dbm,
                         10 * std::log10(min_sinr) + config.sinr_margin_db});
        ++grants;
      }
      for (const auto& [rb, group] : groups)
        EXPECT_THAT(CheckGroup(group, config.max_group), IsOk());
    }
    EXPECT_GE(grants, frame.size());
  }

  static void ExpectValidPower(const CellConfig& config, float power_dbm, float chosen_dbm) {
    EXPECT_LE(power_dbm, chosen_dbm);
    EXPECT_GE(power_dbm, config.min_power_dbm.value_or(kMinPowerDbm));
    if (config.power_step_db > 0) {
      EXPECT_EQ(std::remainder(power_dbm, config.power_step_db), 0);
    }
    if (!policy().sets_powers) {
      EXPECT_GE(power_dbm, chosen_dbm - config.power_step_db);
    }
  }
};

TEST_P(EveryPolicy, GrantsOnlyWhatDecodes) {
  for (FrameNumber frame = 0; frame < 12; ++frame) {
    ExpectValidGrants(Config(1 + frame * frame), BusyFrame(frame));
  }
}

TEST_P(EveryPolicy, KeepsToTheMarginTheMinimumPowerAndTheStep) {
  for (FrameNumber frame = 0; frame < 16; ++frame) {
    CellConfig config = Config();
    if (frame & 2) config.sinr_margin_db = 2.5;
    if (frame & 4) config.min_power_dbm = 4;
    if (frame & 8) config.power_step_db = 1.5;
    ExpectValidGrants(config, BusyFrame(frame));
  }
}

TEST_P(EveryPolicy, HoldsAtTheEndsOfTheAcceptedRanges) {
  Random random(1);
  const int max_group = Config(128).max_group;
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<TestDevice> devices(trial * 3);
    for (TestDevice& device : devices) {
      device = {random.Bits(), DbToLinear(random.Uniform(-kMaxAbsSnrDb, kMaxAbsSnrDb)),
                DbToLinear(random.Uniform(-150, 150)), random.Uniform(kMinPowerDbm, kMaxPowerDbm),
                static_cast<int>(random.Between(1, 10'000))};
    }
    const TestBlock block(devices);
    const Group group = block.Choose(policy().make, {.max_group = max_group});
    ASSERT_THAT(block.Check(group, max_group), IsOk()) << "trial " << trial;
  }
}

TEST_P(EveryPolicy, IgnoresTheOrderOfAReport) {
  for (FrameNumber number = 0; number < 8; ++number) {
    const Frame frame = BusyFrame(number);
    Frame reversed = frame;
    for (SlotReport& report : reversed) {
      ChannelReport& channel = report.channels[0];
      std::reverse(channel.devices.begin(), channel.devices.end());
      std::reverse(channel.snr_db.begin(), channel.snr_db.end());
      std::reverse(report.packets.begin(), report.packets.end());
    }
    EXPECT_EQ(Play(Config(), reversed), Play(Config(), frame));
  }
}

TEST_P(EveryPolicy, LaterSlotsNeverChangeAnEarlierDecision) {
  const Frame frame = BusyFrame(0);
  const Frame other = BusyFrame(0, /*seed=*/2);
  const std::vector<Decision> expected = Play(Config(), frame);
  for (int first_changed = 1; first_changed < kBusyScenario.slots; ++first_changed) {
    Frame changed = frame;
    for (int slot = first_changed; slot < kBusyScenario.slots; ++slot) {
      changed[slot].channels = other[slot].channels;
      changed[slot].packets.clear();
    }
    const std::vector<Decision> decisions = Play(Config(), changed);
    EXPECT_EQ(std::mismatch(decisions.begin(), decisions.end(), expected.begin()).first,
              decisions.begin() + first_changed);
  }
}

TEST_P(EveryPolicy, RemembersEarlierFramesOnlyIfItsRowSaysSo) {
  bool remembers = false;
  Cell cell = Must(Cell::Create(Config()));
  for (FrameNumber frame = 0; frame < 6; ++frame) {
    remembers |= Play(cell, BusyFrame(frame)) != Play(Config(), BusyFrame(frame));
  }
  EXPECT_EQ(remembers, Policies()[GetParam()].remembers_frames);
}

std::string TestNameOf(const ::testing::TestParamInfo<size_t>& row) {
  std::string name(Policies()[row.param].name);
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

INSTANTIATE_TEST_SUITE_P(Table, EveryPolicy, ::testing::Range<size_t>(0, Policies().size()),
                         TestNameOf);

TEST(FindPolicy, SaysWhyItRefuses) {
  EXPECT_THAT(FindPolicy("ranking", 1), IsOk());
  EXPECT_THAT(FindPolicy("ranking", 2), IsInvalid("only for max_group = 1"));
  EXPECT_THAT(FindPolicy("opt", 2), IsInvalid("offline"));
  EXPECT_THAT(FindPolicy("best", 2), IsInvalid("the online policies are bms, "));
}

}  // namespace
}  // namespace noma
