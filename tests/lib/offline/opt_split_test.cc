#include "lib/offline/opt_split.h"

#include <algorithm>
#include <map>

#include "lib/offline/full_program.h"
#include "lib/offline/split_annealing.h"
#include "lib/offline/split_program.h"
#include "lib/simulation/paper_scenario.h"
#include "tests/lib/offline/small_frames.h"

namespace noma {
namespace {

using testing::ElementsAre;
using testing::FieldsAre;
using testing::FloatNear;

FrameProblem ProblemWithAllCandidates(const CellConfig& cell,
                                      const std::vector<SlotReport>& frame) {
  return Must(Must(FrameProblemBuilder::Create(cell, CandidateFilter::kAll)).Build(frame));
}

// A frame of the paper's scenario, with slots so narrow that many packets need several.
struct NarrowFrame {
  NarrowFrame(Scenario scenario, int levels) {
    scenario.bandwidth_hz = 4000.0 * scenario.slots;
    cell = CellConfigOf(scenario);
    cell.device_defaults.power_levels = levels;
    GenerateFrame(scenario, 0, reports);
  }

  // Applies the paper's constraints to the grants, from the reports alone.
  int CheckAndCountServed(const OfflineFrame& frame) const {
    std::map<DeviceId, double> bits;
    std::map<DeviceId, double> milliwatts;
    std::map<DeviceId, std::vector<int>> slots;
    for (const Decision& decision : frame.decisions) {
      EXPECT_LE(std::ssize(decision.grants), cell.max_group);
      const std::vector<float>& snr_db = reports[decision.time.slot].channels[0].snr_db;
      const auto received = [&](const Grant& grant) {
        return std::pow(10, (snr_db[grant.device] + grant.power_dbm - 23) / 10.0);
      };
      for (const Grant& grant : decision.grants) {
        double rise = 1;
        for (const Grant& other : decision.grants) {
          if (snr_db[other.device] < snr_db[grant.device]) rise += received(other);
        }
        const double sinr = received(grant) / rise / std::pow(10, cell.sinr_margin_db / 10);
        EXPECT_LE(grant.bits, 1.0001 * cell.rb_bandwidth_hz * std::log2(1 + sinr));
        bits[grant.device] += grant.bits;
        milliwatts[grant.device] += std::pow(10, grant.power_dbm / 10.0);
        slots[grant.device].push_back(decision.time.slot);
      }
    }
    int served = 0;
    for (const SlotReport& report : reports) {
      for (const Packet& packet : report.packets) {
        if (!bits.contains(packet.device)) continue;
        EXPECT_EQ(bits[packet.device], packet.bits);
        EXPECT_LE(milliwatts[packet.device], 199.53);  // 23 dBm.
        EXPECT_GE(slots[packet.device].front(), report.time.slot);
        EXPECT_LT(slots[packet.device].back(), packet.deadline_slot);
        ++served;
      }
    }
    return served;
  }

  CellConfig cell;
  std::vector<SlotReport> reports;
};

class SplitHeaderExample : public testing::Test {
 protected:
  SplitHeaderExample() {
    cell_.rb_bandwidth_hz = 1000;
    cell_.device_defaults.power_levels = 2;
    for (Packet& packet : reports_[0].packets) packet.bits = packet.device == 0 ? 4000 : 2000;
  }

  CellConfig cell_ = SmallCell(2, 2);
  std::vector<SlotReport> reports_ = SmallFrame({{15, {8, 8}}, {3, {16, 0}}, {3, {0, 16}}});
};

TEST_F(SplitHeaderExample, ServesAllThreeWhereOptServesTwo) {
  EXPECT_EQ(ScheduleOffline("opt", cell_, reports_).result.nsd, 2);
  const OfflineFrame frame = ScheduleOffline("opt-split", cell_, reports_);
  EXPECT_EQ(frame.result.nsd, 3);
  EXPECT_EQ(frame.upper_bound, 3);
  std::vector<std::tuple<int, DeviceId, float, uint32_t>> sent;
  for (const Decision& decision : frame.decisions) {
    for (const Grant& grant : decision.grants) {
      sent.emplace_back(decision.time.slot, grant.device, grant.power_dbm, grant.bits);
    }
  }
  const auto half_power = FloatNear(19.99, 0.01);
  EXPECT_THAT(sent, ElementsAre(FieldsAre(0, 1, 23, 2000), FieldsAre(0, 0, half_power, 2321),
                                FieldsAre(1, 2, 23, 2000), FieldsAre(1, 0, half_power, 1679)));
}

TEST_F(SplitHeaderExample, OneLevelCannotBeSplit) {
  cell_.device_defaults.power_levels = 1;
  const OfflineFrame frame = ScheduleOffline("opt-split", cell_, reports_);
  EXPECT_EQ(frame.result.nsd, 2);
  EXPECT_EQ(frame.upper_bound, 2);
}

TEST_F(SplitHeaderExample, APieceCannotGoBelowTheLowestPower) {
  cell_.min_power_dbm = 21;
  EXPECT_EQ(ScheduleOffline("opt-split", cell_, reports_).upper_bound, 2);
}

TEST_F(SplitHeaderExample, ThePiecesShareTheEnergyOfOnePacket) {
  // Two pieces at half power carry 4,642 bits. At full power they would carry 6,338.
  for (const uint32_t bits : {4642, 4643}) {
    reports_[0].packets[0].bits = bits;
    const OfflineFrame frame = ScheduleOffline("opt-split", cell_, reports_);
    EXPECT_EQ(frame.result.nsd, bits == 4642 ? 3 : 2);
    EXPECT_TRUE(frame.is_proven_optimal());
  }
}

TEST_F(SplitHeaderExample, OutOfTimeKeepsAValidBound) {
  const OfflineFrame frame =
      ScheduleOffline("opt-split", cell_, reports_, {.time_limit_seconds = 0});
  EXPECT_EQ(frame.result.nsd, 2);
  EXPECT_EQ(frame.upper_bound, 3);
}

TEST_F(SplitHeaderExample, TheFullProgramAgrees) {
  cell_.device_defaults.battery_j = 0.2;
  EXPECT_EQ(Must(SolveFullProgram(cell_, reports_)).served, 3);
  EXPECT_EQ(Must(SolveFullProgram(cell_, reports_, {.packets_span_slots = false})).served, 2);
}

// The full program shares no code with opt-split but the solver, and is itself tested against
// exhaustive search. Each step runs alone here, since a later one would hide its mistakes.
TEST(OptSplit, EachStepAgreesWithTheFullProgramOnTinyFrames) {
  int above_opt = 0;
  for (uint64_t seed = 0; seed < 36; ++seed) {
    SCOPED_TRACE(seed);
    const int max_group = 1 + seed % 3;
    const NarrowFrame tiny({.devices = 4, .slots = 4, .max_group = max_group, .seed = seed},
                           /*levels=*/2 + seed % 2);
    CellConfig with_battery = tiny.cell;
    with_battery.device_defaults.battery_j = DbmToWatts(23);
    const FullSolution full = Must(SolveFullProgram(with_battery, tiny.reports));
    ASSERT_EQ(full.served, full.upper_bound);

    const SplitProblem split(ProblemWithAllCandidates(tiny.cell, tiny.reports), tiny.cell);
    const TimeBudget budget(60);
    EXPECT_GE(BoundSplitProgram(split, 0, budget), full.served);
    EXPECT_EQ(split.CountServed(AnnealPieces(split, {}, full.served, budget)), full.served);
    const std::optional<SplitProgramSolution> exact = SolveSplitProgram(split, 0, budget);
    ASSERT_TRUE(exact);
    EXPECT_EQ(split.CountServed(exact->pieces), full.served);
    EXPECT_EQ(exact->upper_bound, full.served);

    const OfflineFrame frame = ScheduleOffline("opt-split", tiny.cell, tiny.reports);
    EXPECT_EQ(tiny.CheckAndCountServed(frame), full.served);
    EXPECT_EQ(frame.upper_bound, full.served);
    above_opt += full.served > ScheduleOffline("opt", tiny.cell, tiny.reports).result.nsd;
  }
  EXPECT_GE(above_opt, 10);
}

TEST(OptSplit, TheBoundSeesThatTwoPacketsNeedTheSameSlots) {
  // Each packet needs both slots, and there are two places.
  CellConfig cell = SmallCell(2, 1);
  cell.device_defaults.power_levels = 2;
  const SplitProblem split(ProblemWithAllCandidates(cell, SmallFrame({{15, {8, 8}}, {15, {9, 9}}})),
                           cell);
  EXPECT_EQ(BoundSplitProgram(split, 0, TimeBudget(60)), 1);
}

TEST(OptSplit, LargerFramesLieBetweenOptAndTheBound) {
  for (const int max_group : {1, 2, 3}) {
    SCOPED_TRACE(max_group);
    NarrowFrame narrow({.devices = 14, .slots = 10, .max_group = max_group}, /*levels=*/3);
    if (max_group == 3) {
      narrow.cell.sinr_margin_db = 2;
      narrow.cell.min_power_dbm = 0;
      narrow.cell.power_step_db = 1;
    }
    const OfflineFrame frame = ScheduleOffline("opt-split", narrow.cell, narrow.reports);
    EXPECT_EQ(narrow.CheckAndCountServed(frame), frame.result.nsd);
    EXPECT_GT(frame.result.nsd, ScheduleOffline("opt", narrow.cell, narrow.reports).result.nsd);
    EXPECT_LE(frame.result.nsd, frame.upper_bound);
  }
}

TEST(OptSplit, AFrameWithNothingToServeIsProvenEmpty) {
  const OfflineFrame frame =
      ScheduleOffline("opt-split", SmallCell(2, 2), SmallFrame({{1000, {1, 1}}}));
  EXPECT_EQ(frame.upper_bound, 0);
  EXPECT_TRUE(frame.decisions.empty());
}

}  // namespace
}  // namespace noma
