#include "lib/offline/full_program.h"

#include <algorithm>
#include <map>

#include "lib/simulation/paper_scenario.h"
#include "tests/lib/offline/small_frames.h"

namespace noma {
namespace {

// The paper's program, evaluated as it is written, for devices 0 to 2.
class TinyRound {
 public:
  static constexpr int kDevices = 3;
  using Levels = std::vector<std::array<int, kDevices>>;  // By report, then by device.

  TinyRound(uint64_t seed, int max_group) {
    const Scenario scenario{.devices = kDevices,
                            .slots = 2,
                            .max_group = max_group,
                            .seed = seed,
                            .bandwidth_hz = 16'000};
    cell = CellConfigOf(scenario);
    cell.device_defaults = {.battery_j = 0.2, .power_levels = 3};
    std::vector<SlotReport> frame;
    for (FrameNumber number = 0; number < 2; ++number) {
      GenerateFrame(scenario, number, frame);
      reports.insert(reports.end(), frame.begin(), frame.end());
    }
  }

  // -1 if the levels break a rule.
  int Served(const Levels& levels, bool spans) const {
    std::vector<std::array<double, kDevices>> bits;
    std::array<int, kDevices> spent{};
    for (size_t at = 0; at < reports.size(); ++at) {
      if (kDevices - std::count(levels[at].begin(), levels[at].end(), 0) > cell.max_group)
        return -1;
      for (int device = 0; device < kDevices; ++device) spent[device] += levels[at][device];
      bits.push_back(BitsInSlot(reports[at].channels[0].snr_db, levels[at]));
    }
    if (*std::max_element(spent.begin(), spent.end()) > 3) return -1;
    int served = 0;
    for (size_t at = 0; at < reports.size(); ++at) {
      for (const Packet& packet : reports[at].packets) {
        double sent = 0;
        for (int wait = 0; wait < packet.deadline_slot - reports[at].time.slot; ++wait) {
          const double more = bits[at + wait][packet.device];
          sent = spans ? sent + more : std::max(sent, more);
        }
        served += sent >= packet.bits;
      }
    }
    return served;
  }

  // Tries every way for `device` and those after it to spend their batteries.
  int Optimum(bool spans, Levels& levels, int device = 0, size_t at = 0, int left = 3) const {
    if (device == kDevices) return Served(levels, spans);
    if (at == reports.size()) return Optimum(spans, levels, device + 1);
    int best = 0;
    for (int level = 0; level <= (IsWaiting(device, at) ? left : 0); ++level) {
      levels[at][device] = level;
      best = std::max(best, Optimum(spans, levels, device, at + 1, left - level));
    }
    return best;
  }

  CellConfig cell;
  std::vector<SlotReport> reports;

 private:
  bool IsWaiting(DeviceId device, size_t at) const {
    const int slot = reports[at].time.slot;
    for (size_t arrival = at - slot; arrival <= at; ++arrival) {
      for (const Packet& packet : reports[arrival].packets) {
        if (packet.device == device && slot < packet.deadline_slot) return true;
      }
    }
    return false;
  }

  std::array<double, kDevices> BitsInSlot(const std::vector<float>& snr_db,
                                          const std::array<int, kDevices>& levels) const {
    const auto received = [&](int i) {
      return levels[i] * (200.0 / 3) * std::pow(10, (snr_db[i] - 23) / 10);
    };
    std::array<double, kDevices> bits{};
    for (int i = 0; i < kDevices; ++i) {
      double rise = 1;
      for (int other = 0; other < kDevices; ++other) {
        if (snr_db[other] < snr_db[i]) rise += received(other);
      }
      bits[i] = cell.rb_bandwidth_hz * std::log2(1 + received(i) / rise);
    }
    return bits;
  }
};

TEST(FullProgram, EqualsExhaustiveSearch) {
  std::map<bool, int> total;
  for (int seed = 0; seed < 60; ++seed) {
    const TinyRound round(seed, 1 + seed % 3);
    for (const bool spans : {false, true}) {
      const FullSolution solution =
          Must(SolveFullProgram(round.cell, round.reports, {.packets_span_slots = spans}));
      TinyRound::Levels levels(round.reports.size());
      for (const LevelGrant& grant : solution.grants) {
        levels[2 * grant.time.frame + grant.time.slot][grant.device] = grant.level;
      }
      ASSERT_EQ(solution.served, round.Served(levels, spans)) << "seed " << seed;
      ASSERT_EQ(solution.served, round.Optimum(spans, levels)) << "seed " << seed;
      ASSERT_EQ(solution.upper_bound, solution.served) << "seed " << seed;
      total[spans] += solution.served;
    }
  }
  EXPECT_GT(total[true], total[false]);
}

TEST(FullProgram, APacketMaySpanSlots) {
  // The packet takes 3 bits a symbol. The whole battery in one slot carries log2(1 + 4) = 2.3, and
  // half of it in each of two carries 2 log2(1 + 2) = 3.2.
  CellConfig cell = SmallCell(2, 1);
  cell.device_defaults = {.battery_j = 0.2, .power_levels = 2};
  const std::vector<SlotReport> reports = SmallFrame({{7, {4, 4}}});
  EXPECT_EQ(Must(SolveFullProgram(cell, reports)).served, 1);
  EXPECT_EQ(Must(SolveFullProgram(cell, reports, {.packets_span_slots = false})).served, 0);
}

TEST(FullProgram, OutOfTimeProvesNothing) {
  const TinyRound round(1, 2);
  const FullSolution solution =
      Must(SolveFullProgram(round.cell, round.reports, {.time_limit_seconds = 0}));
  EXPECT_LT(solution.served, solution.upper_bound);
}

TEST(FullProgram, RefusesOtherCellsAndLargeOnes) {
  CellConfig cell = SmallCell(1, 5);
  const std::vector<SlotReport> reports = SmallFrame(std::vector<SmallDevice>(40, {1, {10}}));
  EXPECT_THAT(SolveFullProgram(cell, reports), IsInvalid("a battery"));
  cell.device_defaults.battery_j = 0.2;
  EXPECT_THAT(SolveFullProgram(cell, reports),
              FailsWith(StatusCode::kResourceExhausted, "use fewer devices"));
}

}  // namespace
}  // namespace noma
