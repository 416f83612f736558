#include "lib/import/resampler.h"

#include "lib/base/random.h"
#include "lib/paper/cell.h"
#include "lib/radio/units.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using Readings = std::vector<Measurements::Reading>;

Measurements LogOfFiles(const std::vector<Readings>& files) {
  Measurements log;
  for (const Readings& readings : files) {
    for (const Measurements::Reading& reading : readings) EXPECT_THAT(log.Add(reading), IsOk());
    EXPECT_THAT(log.FinishFile(fmt::format("file{}", log.sources().size()), {}), IsOk());
  }
  return log;
}

std::vector<SlotReport> AllReportsOf(Resampler& resampler) {
  std::vector<SlotReport> reports;
  for (SlotReport report; resampler.Next(report);) reports.push_back(report);
  return reports;
}

std::vector<SlotReport> Resample(const Readings& readings, const ResampleOptions& options) {
  Measurements log = LogOfFiles({readings});
  Resampler resampler = Must(Resampler::Create(log, {}, options));
  return AllReportsOf(resampler);
}

TEST(Resampler, HoldsASampleForABoundedTime) {
  std::vector<std::pair<int, float>> slots_and_snrs;
  for (const SlotReport& report :
       Resample({{100, "1", 4}, {100.2, "1", 6}, {101, "1", 7}, {108, "1", 9}},
                {.step_seconds = 1, .hold_seconds = 3})) {
    slots_and_snrs.emplace_back(report.time.slot, report.channels.front().snr_db.front());
  }
  EXPECT_EQ(slots_and_snrs, (decltype(slots_and_snrs){{0, 5}, {1, 7}, {2, 7}, {3, 7}, {8, 9}}));
}

TEST(Resampler, ByDefaultASampleFillsAFrame) {
  Measurements log = LogOfFiles({{{0, "a", 20}, {60, "a", 20}, {120.01, "a", 20}}});
  const Resampler resampler = Must(Resampler::Create(log, {}, {}));
  EXPECT_EQ(resampler.plan().step_seconds, 6);
  EXPECT_THAT(resampler.MadeUp(),
              ElementsAre(HasSubstr("27 of the 30 channel reports"),
                          HasSubstr("traffic model with sizes up to 100 kbits")));
}

TEST(Resampler, AWeakChannelGetsPacketsThatItCanCarry) {
  Measurements log = LogOfFiles({{{0, "a", 0}}});  // 1 bit a symbol, and 20,000 symbols.
  EXPECT_EQ(Must(Resampler::Create(log, {}, {})).plan().max_packet_kbits, 80);
}

TEST(Resampler, ABufferGivesOnePacketAFrame) {
  std::vector<Packet> packets;
  for (const SlotReport& report :
       Resample({{0, "1", 9, 0}, {2, "1", 9, 800}, {7, "1", 9, 16}, {13, "1", 9, 1e12}},
                {.step_seconds = 1, .hold_seconds = 1, .packets_from_buffers = true})) {
    packets.insert(packets.end(), report.packets.begin(), report.packets.end());
  }
  EXPECT_THAT(packets, ElementsAre(Packet{1, 800, 10}, Packet{1, 100'000, 10}));
}

TEST(Resampler, FadingKeepsTheMeanPower) {
  const auto reports =
      Resample({{0, "a", 10}, {1, "a", 10}}, {.step_seconds = 1e-4, .rayleigh_fading = true});
  double sum = 0;
  double below_mean = 0;
  for (const SlotReport& report : reports) {
    sum += DbToLinear(report.channels.front().snr_db.front());
    below_mean += report.channels.front().snr_db.front() < 10;
  }
  EXPECT_NEAR(sum / reports.size(), 10, 0.3);
  EXPECT_NEAR(below_mean / reports.size(), 0.632, 0.015);  // 1 - 1/e.
}

TEST(Resampler, RefusesFilesMonthsApartUnlessAligned) {
  Measurements log = LogOfFiles({{{0, "a", 1}, {0.25, "a", 1}}, {{13e6, "b", 1}}});
  EXPECT_THAT(Resampler::Create(log, {}, {}),
              IsInvalid("start of file0 to the end of file1: the samples span 150 days"));
  EXPECT_EQ(Must(Resampler::Create(log, {}, {.align_starts = true})).plan().slots, 20);
}

TEST(Resampler, RefusesTooManyRows) {
  Measurements log;
  for (int i = 0; i < 100; ++i) EXPECT_THAT(log.Add({i * 1.0, std::to_string(i), 1}), IsOk());
  EXPECT_THAT(log.FinishFile("file", {}), IsOk());
  EXPECT_THAT(Resampler::Create(log, {}, {.step_seconds = 2e-5}),
              IsInvalid("rows, more than the limit"));
}

TEST(Resampler, ACellTakesEveryReportAndTheOrderOfSamplesDoesNotMatter) {
  for (int seed = 0; seed < 20; ++seed) {
    Random random(seed);
    Readings readings;
    for (int i = 0; i < 60; ++i) {
      readings.push_back({random.Uniform(0, 100),
                          std::string_view{"abcde"}.substr(random.Between(0, 4), 1),
                          random.Uniform(-200, 200), random.Uniform(0, 1000)});
    }
    const ResampleOptions options{.step_seconds = random.Uniform(0.2, 9),
                                  .hold_seconds = random.Uniform(0, 9),
                                  .rayleigh_fading = true,
                                  .packets_from_buffers = seed % 2 == 0};
    Measurements log = LogOfFiles({readings});
    Resampler resampler = Must(Resampler::Create(log, {}, options));
    const std::vector<SlotReport> reports = AllReportsOf(resampler);
    Cell cell = Must(Cell::Create({}, {}));
    int64_t rows = 0;
    for (const SlotReport& report : reports) {
      ASSERT_THAT(cell.Schedule(report), IsOk());
      rows += std::ssize(report.channels.front().devices);
    }
    EXPECT_EQ(rows, resampler.plan().rows);
    EXPECT_EQ(Resample({readings.rbegin(), readings.rend()}, options), reports);
  }
}

}  // namespace
}  // namespace noma
