#include "lib/trace/any_trace.h"
#include "lib/trace/nr_trace_writer.h"
#include "tests/support/scratch_dir.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

StatusOr<std::vector<NrReport>> ReadNrTrace(std::string_view text,
                                            const SettingValues& overrides = {}) {
  const ScratchDir dir;
  NOMA_ASSIGN_OR_RETURN(const AnyTrace trace, OpenAnyTrace(dir.Write("t.csv", text), overrides));
  if (!trace.nr) return Invalid("the paper's kind");
  std::vector<NrReport> reports;
  for (NrReport report;; reports.push_back(report)) {
    NOMA_ASSIGN_OR_RETURN(const bool has_report, trace.nr->Next(report));
    if (!has_report) return reports;
  }
}

TEST(NrTrace, ACrcResultMayNameAFrameBeforeAWrap) {
  const std::vector<NrReport> reports =
      Must(ReadNrTrace("frame,slot,device,snr_db,packet_bytes,crc_ok,crc_frame,crc_slot\n"
                       "1023,8,4,10,32,,,\n0,1,4,,,1,1023,9\n0,5,4,,,0,0,2\n"));
  ASSERT_EQ(reports.size(), 3);
  EXPECT_EQ(reports[1].time, (SlotTime{1024, 1}));
  EXPECT_EQ(reports[1].feedback, (decltype(NrReport::feedback){{4, {1023, 9}, true}}));
  EXPECT_EQ(reports[2].feedback, (decltype(NrReport::feedback){{4, {1024, 2}, false}}));
}

TEST(NrTrace, ReadsBackWhatWasWritten) {
  NrSetup setup;
  ASSERT_THAT(ApplySettings(
                  {{"tdd-pattern", "DDSU"}, {"half-slots", "true"}, {"doppler-hz", "7.5"}}, setup),
              IsOk());
  const NrReport report{
      .time = {3, 19},
      .arrivals = {{5, 4, 5}, {32, 1, 70}},
      .buffers = {{4, 6}, {0, kFullBuffer}},
      .channels = {{6, 5}, {-3.25F, 17}},
      .feedback = {{4, {2, 11}, true}, {5, {3, 19}, false}},
      .updates = {{4, {.weight = 2.5F, .power_dbm = kSilentDbm}}, {5, {.delay_budget_slots = 9}}},
      .ends_frame = true};
  constexpr NrTraceColumns kAll{.buffers = true, .settings = true, .crc = true};
  std::string text;
  AppendNrTraceHeader(setup.cell, setup.radio, kAll, text);
  AppendNrTraceRows(report, kAll, {}, text);
  EXPECT_THAT(Must(ReadNrTrace(text)), testing::ElementsAre(report));
  EXPECT_THAT(Must(ReadNrTrace(text, {{"prbs", "5"}}))[0].feedback, testing::IsEmpty());
  const ScratchDir dir;
  EXPECT_EQ(Must(OpenAnyTrace(dir.Write("t.csv", text))).nr->setup(), setup);
}

TEST(NrTrace, NamesTheLineAndTheCause) {
  const std::string header = "frame,slot,device,snr_db,packet_bytes\n";
  EXPECT_THAT(ReadNrTrace(header + "0,20,a,1,\n"), IsInvalid("t.csv:2: slot is 20"));
  EXPECT_THAT(ReadNrTrace(header + "0,0,a,1,\n0,0,a,2,\n"),
              IsInvalid("t.csv:3: device \"a\" has a second snr_db"));
  EXPECT_THAT(ReadNrTrace("# prb=5\n" + header), IsInvalid("write \"# prbs=...\""));
  EXPECT_THAT(ReadNrTrace("# tdd-pattern=DDD\n" + header), IsInvalid("no uplink slot"));
  EXPECT_THAT(ReadNrTrace(header, {{"slots", "5"}}), IsInvalid("of the paper's cell"));
}

TEST(NrTrace, AnOldTraceKeepsItsKindWhateverItsCommentsAndExtraColumns) {
  const ScratchDir dir;
  const auto path = dir.Write(
      "t.csv",
      "# prbs=many\nframe,slot,device,snr_db,packet_bits,deadline,packet_bytes\n0,0,a,1,8,1,1\n");
  EXPECT_NE(Must(OpenAnyTrace(path)).paper, nullptr);
}

}  // namespace
}  // namespace noma
