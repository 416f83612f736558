#include "lib/offline/opt.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <set>

#include "lib/radio/group_checker.h"
#include "lib/simulation/paper_scenario.h"
#include "tests/lib/offline/small_frames.h"

namespace noma {
namespace {

// Whether some order from the best channel to the worst decodes the devices in the set `group`.
bool AnyGainOrderDecodes(const std::vector<SmallDevice>& devices, unsigned group, int slot,
                         int max_group) {
  std::vector<int> order;
  for (int i = 0; i < std::ssize(devices); ++i) {
    if ((group >> i & 1) != 0) order.push_back(i);
  }
  if (std::ssize(order) > max_group) return false;
  const auto is_better = [&](int a, int b) {
    return devices[a].gains[slot] > devices[b].gains[slot];
  };
  do {
    if (!std::is_sorted(order.begin(), order.end(), is_better)) continue;
    std::vector<Transmission> sent;
    sent.reserve(order.size());
    for (const int i : order) {
      sent.push_back({static_cast<DeviceId>(i),
                      10 * std::log10(devices[i].gains[slot]) + devices[i].power_dbm - 23,
                      10 * std::log10(devices[i].min_sinr)});
    }
    if (CheckGroup(sent, max_group).ok()) return true;
  } while (std::next_permutation(order.begin(), order.end()));
  return false;
}

// `decodes(block, set)` tells whether a block can serve the devices whose bits are in `set`.
int ExhaustiveOptimum(int devices, int blocks, const std::function<bool(int, unsigned)>& decodes) {
  std::set<unsigned> served = {0};
  for (int block = 0; block < blocks; ++block) {
    const std::set<unsigned> before = served;
    for (unsigned group = 1; group < 1U << devices; ++group) {
      if (!decodes(block, group)) continue;
      for (const unsigned others : before) {
        if ((others & group) == 0) served.insert(others | group);
      }
    }
  }
  int most = 0;
  for (const unsigned set : served) most = std::max(most, std::popcount(set));
  return most;
}

TEST(Opt, EqualsExhaustiveSearchOnRandomSmallCells) {
  int better_than_bms = 0;
  for (int seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const int slots = random.Between(1, 4);
    const int max_group = random.Between(1, 4);
    std::vector<SmallDevice> devices(random.Between(3, 7));
    for (SmallDevice& device : devices) {
      device.min_sinr = std::exp(random.Uniform(-1.5, 2));
      device.power_dbm = seed % 2 == 0 ? 23 : random.Uniform(13, 23);
      for (int slot = 0; slot < slots; ++slot) {
        // Few distinct gains, so that ties are common.
        device.gains.push_back(random.Chance(0.3) ? 0 : std::pow(3, random.Between(0, 4)));
      }
    }
    const CellConfig cell = SmallCell(slots, max_group);
    const OfflineFrame frame = ScheduleOffline("opt", cell, SmallFrame(devices));
    const auto decodes = [&](int slot, unsigned group) {
      return AnyGainOrderDecodes(devices, group, slot, max_group);
    };
    ASSERT_EQ(frame.result.nsd, ExhaustiveOptimum(devices.size(), slots, decodes))
        << "seed " << seed;
    ASSERT_TRUE(frame.is_proven_optimal()) << "seed " << seed;
    better_than_bms += frame.result.nsd > ServedByBms(cell, SmallFrame(devices));
  }
  EXPECT_GT(better_than_bms, 20);
}

TEST(Opt, EqualsExhaustiveSearchOnArbitraryBlocks) {
  for (int seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const FrameProblem problem = RandomFrameProblem(random, 10, 3, 4);
    const auto decodes = [&](int index, unsigned group) {
      const ResourceBlock& block = problem.blocks[index];
      Members members;
      for (int i = 0; i < std::ssize(block.candidates); ++i) {
        if ((group >> block.candidates[i].packet & 1) != 0) members.push_back(i);
      }
      return std::ssize(members) == std::popcount(group) &&
             std::ssize(members) <= problem.max_group && block.Decodes(members);
    };
    const FrameSolution solution = SolveOpt(problem, 10);
    ASSERT_EQ(solution.upper_bound, ExhaustiveOptimum(10, 3, decodes)) << "seed " << seed;
    ASSERT_EQ(CountServed(solution.assignment), solution.upper_bound) << "seed " << seed;
  }
}

TEST(Opt, IsBetweenBmsAndTwiceBmsUnderEqualPowers) {
  for (int seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const Scenario scenario{.devices = static_cast<int>(random.Between(2, 50)),
                            .slots = static_cast<int>(random.Between(1, 30)),
                            .max_group = static_cast<int>(random.Between(1, 6)),
                            .max_packet_kbits = random.Uniform(50, 400),
                            .seed = random.Bits()};
    std::vector<SlotReport> reports;
    GenerateFrame(scenario, 0, reports);
    const int bms = ServedByBms(CellConfigOf(scenario), reports);
    const OfflineFrame opt = ScheduleOffline("opt", CellConfigOf(scenario), reports);
    ASSERT_GE(opt.result.nsd, bms) << "seed " << seed;
    ASSERT_LE(opt.upper_bound, 2 * bms) << "seed " << seed;
  }
}

TEST(Opt, ServesTwiceAsManyAsBmsInTheTwoSlotInstance) {
  // Slot 0 holds either device but not both. bms takes device 0, the only one that slot 1 can hear.
  const std::vector<SlotReport> reports = SmallFrame({{1, {1, 1}}, {1, {1, 0}}});
  for (const int max_group : {1, 2}) {
    EXPECT_EQ(ServedByBms(SmallCell(2, max_group), reports), 1);
    EXPECT_EQ(ScheduleOffline("opt", SmallCell(2, max_group), reports).result.nsd, 2);
  }
}

TEST(Opt, ServesThreeTimesAsManyAsBmsUnderUnequalPowers) {
  // The weakest channel is received at 100, so the others, at 2, 4 and 8, fail beside it.
  const std::vector<SlotReport> reports =
      SmallFrame({{1, {100}, 23}, {1, {200}, 3}, {1, {400}, 3}, {1, {800}, 3}});
  EXPECT_EQ(ServedByBms(SmallCell(1, 3), reports), 1);
  EXPECT_EQ(ScheduleOffline("opt", SmallCell(1, 3), reports).result.nsd, 3);
}

TEST(Opt, DecodesEqualChannelsInTheOrderThatFits) {
  // Both are received at 10. Device 0 decodes with an SINR of 10/11; device 1 must be decoded last.
  const OfflineFrame frame =
      ScheduleOffline("opt", SmallCell(1, 2), SmallFrame({{0.5, {10}}, {5, {10}}}));
  ASSERT_EQ(frame.result.nsd, 2);
  EXPECT_EQ(frame.decisions[0].grants[0].device, 0);
}

TEST(Opt, LowersABoundThatOnlyFractionsReach) {
  // One block decodes the pairs 01 and 23, the other 02 and 13. Half of each serves all four.
  const auto block = [](int a, int b, int c, int d) {
    return ResourceBlock{.candidates = {{.packet = a, .received = 10, .max_rise = 1},
                                        {.packet = b, .received = 100, .max_rise = 11},
                                        {.packet = c, .received = 1, .max_rise = 1},
                                        {.packet = d, .received = 1, .max_rise = 2}}};
  };
  const FrameProblem problem{.packets = std::vector<CandidatePacket>(4),
                             .blocks = {block(0, 1, 2, 3), block(0, 2, 1, 3)}};
  const FrameSolution solution = SolveOpt(problem, 10);
  EXPECT_EQ(CountServed(solution.assignment), 3);
  EXPECT_EQ(solution.upper_bound, 3);
}

TEST(Opt, ProvesFramesOfAHundredDevicesInGroupsOfTen) {
  const Scenario scenario{.max_group = 10};
  std::vector<SlotReport> reports;
  for (FrameNumber frame = 0; frame < 30; ++frame) {
    GenerateFrame(scenario, frame, reports);
    EXPECT_TRUE(ScheduleOffline("opt", CellConfigOf(scenario), reports).is_proven_optimal());
  }
}

TEST(Opt, OutOfTimeGivesAScheduleAndATrueBoundButNoProof) {
  const Scenario scenario{.max_group = 10};
  std::vector<SlotReport> reports;
  GenerateFrame(scenario, 0, reports);
  const CellConfig cell = CellConfigOf(scenario);
  const OfflineFrame timed_out = ScheduleOffline("opt", cell, reports, {.time_limit_seconds = 0});
  EXPECT_FALSE(timed_out.is_proven_optimal());
  EXPECT_EQ(timed_out.result.nsd, ServedByBms(cell, reports));
  EXPECT_GE(timed_out.upper_bound, ScheduleOffline("opt", cell, reports).result.nsd);
}

// The paper's reduction from 3-dimensional matching, with two elements in each set and three
// triples. It claims that all 7 devices can be served only if two triples are disjoint.
int ServedInReduction(const std::vector<std::array<int, 3>>& triples) {
  constexpr std::array kMinSinr = {1.0, 0.5, 0.5};
  constexpr std::array kGainInTriple = {3.0, 1.0, 0.5};
  std::vector<SmallDevice> devices;
  for (int set = 0; set < 3; ++set) {
    for (int element = 0; element < 2; ++element) {
      SmallDevice device{.min_sinr = kMinSinr[set]};
      for (const std::array<int, 3>& triple : triples) {
        device.gains.push_back(triple[set] == element ? kGainInTriple[set]
                                                      : 2 + (devices.size() + 1) / 1000.0);
      }
      devices.push_back(device);
    }
  }
  devices.push_back({1, {2.007, 2.007, 2.007}});
  return ScheduleOffline("opt", SmallCell(3, 3), SmallFrame(devices)).result.nsd;
}

TEST(HardnessProof, AMatchingServesEveryDevice) {
  EXPECT_EQ(ServedInReduction({{0, 0, 0}, {1, 1, 1}, {0, 1, 0}}), 7);
}

TEST(HardnessProof, TheConverseFailsAsPrinted) {
  // Any two of these triples meet. But a slot outside the matching can hold two devices, not one:
  // a gain of 2 still has an SINR of 1 above a gain of 1 or 1/2.
  EXPECT_EQ(ServedInReduction({{0, 0, 0}, {0, 1, 1}, {1, 0, 1}}), 7);
}

}  // namespace
}  // namespace noma
