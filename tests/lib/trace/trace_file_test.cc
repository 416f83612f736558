#include <bit>

#include "lib/base/random.h"
#include "lib/radio/units.h"
#include "lib/trace/trace_reader.h"
#include "lib/trace/trace_writer.h"
#include "tests/support/scratch_dir.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

using ::testing::ElementsAre;

constexpr std::string_view kColumnNames = "frame,slot,device,snr_db,packet_bits,deadline,power_dbm";

struct WholeTrace {
  CellConfig config;
  std::vector<SlotReport> reports;
  DeviceNames names;
  std::vector<std::string> warnings;
};

StatusOr<WholeTrace> ReadWholeTrace(std::string_view text, const SettingValues& overrides = {}) {
  const ScratchDir dir;
  NOMA_ASSIGN_OR_RETURN(const auto reader, TraceReader::Open(dir.Write("t.csv", text), overrides));
  WholeTrace trace{reader->config()};
  for (SlotReport report;;) {
    NOMA_ASSIGN_OR_RETURN(const bool has_report, reader->Next(report));
    if (!has_report) break;
    trace.reports.push_back(report);
  }
  trace.names = reader->names();
  trace.warnings = reader->warnings();
  return trace;
}

StatusOr<WholeTrace> ReadTraceRows(std::string_view rows, std::string_view more_columns = "") {
  return ReadWholeTrace(fmt::format("{}{}\n{}", kColumnNames, more_columns, rows));
}

StatusOr<WholeTrace> ReadTraceComments(std::string_view comments) {
  return ReadWholeTrace(fmt::format("{}\n{}\n", comments, kColumnNames));
}

TEST(TraceFile, GroupsRowsIntoReports) {
  const WholeTrace trace = Must(ReadTraceRows(
      "0,0,7,10.5,100,3,20\n0,0,8,-2,0,,\n0,2,,,,,\n5,1,7,,200,2,\n5,1,8,,300,2,-inf\n"));
  EXPECT_THAT(trace.reports,
              ElementsAre(SlotReport{{0, 0}, {{7, 100, 3, 20}}, {{{}, {7, 8}, {10.5, -2}}}},
                          SlotReport{.time = {0, 2}, .ends_frame = true},
                          SlotReport{.time = {5, 1},
                                     .packets = {{7, 200, 2}, {8, 300, 2, kSilentDbm}},
                                     .ends_frame = true}));
}

std::vector<FrameNumber> FramesOf(const WholeTrace& trace) {
  std::vector<FrameNumber> frames;
  frames.reserve(trace.reports.size());
  for (const SlotReport& report : trace.reports) frames.push_back(report.time.frame);
  return frames;
}

TEST(TraceFile, FramesThatWrapAreUnwrapped) {
  const WholeTrace trace = Must(ReadTraceRows(
      "0,0,a,1,,,\n512,0,a,2,,,\n1023,0,a,3,,,\n0,0,a,4,,,\n1020,0,a,5,,,\n1,0,a,6,,,\n"));
  EXPECT_THAT(FramesOf(trace), ElementsAre(0, 512, 1023, 1024, 2044, 2049));
  EXPECT_THAT(trace.warnings, ElementsAre(testing::HasSubstr("t.csv:5: the frames wrap at 1024")));
}

TEST(TraceFile, RowsSortedByDeviceAreNoWrap) {
  const WholeTrace trace =
      Must(ReadTraceRows("0,0,a,1,,,\n1023,0,a,2,,,\n0,0,b,3,,,\n1023,0,b,4,,,\n"));
  EXPECT_THAT(FramesOf(trace), ElementsAre(0, 1023));
  EXPECT_THAT(trace.warnings, ElementsAre(testing::HasSubstr("the rows were sorted")));
  EXPECT_THAT(Must(ReadTraceRows("9,0,a,1,,,\n0,0,a,2,,,\n")).warnings, testing::IsEmpty());
}

TEST(TraceFile, NamesThatLookAlikeKeepTheirIdsAndGetAWarning) {
  for (const auto& [one, other] : {std::pair("Roof", "roof"),
                                   {"7", "7.0"},
                                   {"0x4601", "17921"},
                                   {"caf\u00e9", "cafe\u0301"},
                                   {"\u00c9", "\u00e9"}}) {
    const WholeTrace trace =
        Must(ReadTraceRows(fmt::format("0,0,{},1,,,\n0,0,{},2,,,\n", one, other)));
    EXPECT_THAT(trace.reports[0].channels[0].devices,
                ElementsAre(DeviceIdOf(one), DeviceIdOf(other)));
    EXPECT_THAT(trace.warnings, ElementsAre(testing::HasSubstr("differ only in spelling"))) << one;
  }
  EXPECT_THAT(Must(ReadTraceRows("0,0,7,1,,,\n0,0,70,1,,,\n0,0,07,1,,,\n")).warnings,
              testing::IsEmpty());
}

TEST(TraceFile, ReadsBackWhatWasWritten) {
  const CellConfig config{.policy = "opt",
                          .slots_per_frame = 4,
                          .resource_blocks = 3,
                          .slot_seconds = 1e-3 / 3,
                          .min_power_dbm = -40,
                          .seed = UINT64_MAX};
  const std::vector<SlotReport> reports = {
      {.time = {kMaxFrame, 0}},
      {.time = {kMaxFrame, 3},
       .packets = {{2, UINT32_MAX, 4, 0.1F}, {UINT64_MAX, 1, 4, kSilentDbm}, {9, 1, 4}},
       // Read as a double first, 7.038531e-26 would round to the wrong float.
       .channels = {{2, {2, 1}, {7.038531e-26F, -200}}, {{}, {1}, {1.0F / 3}}},
       .feedback = {{1, {kMaxFrame, 0}}, {1, {kMaxFrame, 2}}},
       .ends_frame = true}};
  const TraceColumns columns{.rb = true, .failed_slot = true};
  std::string text;
  AppendTraceHeader(config, columns, text);
  for (const SlotReport& report : reports) AppendTraceRows(report, columns, {}, text);
  const WholeTrace trace = Must(ReadWholeTrace(text));
  EXPECT_EQ(trace.config, config);
  EXPECT_EQ(trace.reports, reports);
}

TEST(TraceFile, EveryFloatReadsBackExactly) {
  Random random(1);
  SlotReport report{.channels = {{}}, .ends_frame = true};
  ChannelReport& channel = report.channels.front();
  while (channel.devices.size() < 20'000) {
    const auto snr_db = std::bit_cast<float>(static_cast<uint32_t>(random.Bits()));
    if (!(std::abs(snr_db) <= kMaxAbsSnrDb)) continue;
    channel.devices.push_back(channel.devices.size());
    channel.snr_db.push_back(snr_db);
  }
  std::string rows;
  AppendTraceRows(report, {}, {}, rows);
  EXPECT_THAT(Must(ReadTraceRows(rows)).reports, ElementsAre(report));
}

TEST(TraceFile, NamesComeBackUnchanged) {
  for (const std::string_view name : {"73e9", "007", "=1+1", "'=1+1", "'a", "-5", "-a", "@x", " a ",
                                      "a,b", "a\"b", "two\nlines", "#1", "n/a", "Zoë 丹"}) {
    DeviceNames names;
    const DeviceId id = Must(names.Add(name));
    std::string rows;
    AppendTraceRows({.channels = {{{}, {id}, {1}}}}, {}, names, rows);
    EXPECT_EQ(Must(ReadTraceRows(rows)).names.NameOf(id), name);
  }
}

TEST(TraceFile, GrantsHoldNoFormula) {
  DeviceNames names;
  std::string text;
  AppendGrantRows({{3, 1}, {{2, 0, Must(names.Add("=1+1")), 23, 4.5}}}, names, text);
  EXPECT_EQ(text, "3,1,2,0,'=1+1,23.000000,4.500000\n");
}

TEST(TraceFile, RowsMayComeInAnyOrder) {
  const std::string in_order = "0,0,1,5,9,2,\n0,0,2,6,,,\n0,1,1,7,,,\n1,0,1,8,9,1,\n";
  const std::string shuffled = "1,0,1,8,9,1,\n0,0,2,6,,,\n0,1,1,7,,,\n0,0,1,5,9,2,\n";
  EXPECT_EQ(Must(ReadTraceRows(shuffled)).reports, Must(ReadTraceRows(in_order)).reports);
}

TEST(TraceFile, CountsResourceBlocksUnlessTheyAreSet) {
  const std::string text = fmt::format("{},rb\n0,0,a,1,,,,\n9,0,a,1,,,,4\n", kColumnNames);
  EXPECT_EQ(Must(ReadWholeTrace(text)).config.resource_blocks, 5);
  EXPECT_EQ(Must(ReadWholeTrace("# resource-blocks=8\n" + text)).config.resource_blocks, 8);
  EXPECT_THAT(ReadWholeTrace(text, {{"resource-blocks", "4"}}), IsInvalid("t.csv:3: rb is 4"));
}

TEST(TraceFile, FlagsOverrideSettingLines) {
  const std::string text = fmt::format("# slots=4\n# max-group=3\n{}\n", kColumnNames);
  const CellConfig config = Must(ReadWholeTrace(text, {{"slots", "6"}})).config;
  EXPECT_EQ(config, (CellConfig{.slots_per_frame = 6, .max_group = 3}));
}

TEST(TraceFile, SettingLinesSurviveASpreadsheet) {
  const CellConfig config =
      Must(ReadTraceComments("\"# Max_Group = 3\";;;\n# slot-seconds=0,001;;;\n#slots: 20.0"))
          .config;
  EXPECT_EQ(config, (CellConfig{.slots_per_frame = 20, .max_group = 3, .slot_seconds = 0.001}));
}

TEST(TraceFile, ASettingIsNeverIgnored) {
  for (const char* key : {"slot", "solts", "slots-per-frame", "max-gruop", "rb-bandwidth"}) {
    EXPECT_THAT(ReadTraceComments(fmt::format("# {}=3", key)), IsInvalid("t.csv:1: \"")) << key;
  }
  EXPECT_THAT(ReadTraceComments("# slots=many"), IsInvalid("t.csv:1: slots: \"many\""));
  EXPECT_THAT(ReadTraceComments("# slots=3\n# slots=4"), IsInvalid("4 here and 3 above"));
  EXPECT_THAT(ReadTraceComments("# slots=0"), IsInvalid("slots_per_frame is 0"));
  EXPECT_EQ(Must(ReadTraceRows("0,0,a,1,,,\n# slots=3\n")).config.slots_per_frame, 3);
}

TEST(TraceFile, OtherCommentsAreIgnored) {
  const auto trace = ReadTraceComments(
      "Roof test\n# seed=4\n# frames=9\n# policy: see notes\n# columns: frame, slot, device, "
      "snr_db");
  EXPECT_EQ(Must(trace).config, CellConfig());
}

TEST(TraceFile, AnErrorNamesLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"0,10,a,1,,,\n", ":2: slot is 10, but a frame has slots 0 to 9"},
      {"-1,0,a,1,,,\n", ":2: frame: \"-1\" is not a whole number"},
      {",0,a,1,,,\n", ":2: the row has no frame"},
      {"0,0,,1,,,\n", ":2: the device has no name"},
      {"0,0,a,12 dBm,,,\n", ":2: snr_db: \"12 dBm\" is not a number"},
      {"0,0,a,inf,,,\n", ":2: snr_db is inf"},
      {"0,0,a,1,1.5,2,\n", ":2: packet_bits: \"1.5\" is not a whole number"},
      {"0,0,a,1,4294967296,2,\n", ":2: packet_bits is 4294967296"},
      {"0,0,a,12,5,,,\n", ":2: deadline is missing"},
      {"0,0,a,12,5,100,2,23\n", ":2: the row has 8 fields and the header 7"},
      {"0,3,a,1,8,3,\n", ":2: deadline is 3"},
      {"0,0,a,1,8,3,101\n", ":2: power_dbm is 101"},
      {"0,0,a,1,,,\n0,0,a,2,,,\n", ":3: device \"a\" has a second snr_db"},
      {"0,1,a,1,8,3,\n0,0,a,2,8,3,\n", ":2: device \"a\" has a second packet"},
      {"0,0,a,31.5,,,\n0,1,a,3", ":3: the file ends in the middle"},
      {"0,0," + std::string(257, 'x') + ",1,,,\n", "longer than 256 bytes"},
  };
  for (const auto& [rows, message] : cases) EXPECT_THAT(ReadTraceRows(rows), IsInvalid(message));
  EXPECT_THAT(ReadTraceRows("0,1,a,,,,,1\n", ",failed_slot"), IsInvalid("not before slot 1"));
  EXPECT_THAT(ReadTraceRows("", ",SNR dB"), IsInvalid(":1: two columns are named snr_db"));
  EXPECT_THAT(ReadWholeTrace("frame,slot,device,snr\n"), IsInvalid("no column snr_db"));
  EXPECT_THAT(ReadWholeTrace("frame,slot,device,snr_db,packet_bits,deadline,power\n"),
              IsInvalid("name it power_dbm"));
  EXPECT_THAT(ReadWholeTrace(""), IsInvalid("noma-sim import"));
}

TEST(DeviceNames, RefusesTwoNamesWithOneId) {
  DeviceNames names;
  const DeviceId id = Must(names.Add("a"));
  EXPECT_THAT(names.Add(std::to_string(id)), IsInvalid("get the same id"));
}

TEST(DeviceNames, HoldsNoMoreThanACell) {
  DeviceNames names;
  for (int i = 0; i < CellLimits().devices; ++i) names.Add(std::to_string(i)).IgnoreError();
  EXPECT_THAT(names.Add("0"), IsOk());
  EXPECT_THAT(names.Add("new"), IsInvalid("limit of 200000"));
}

TEST(TraceFile, AWholeNumberThatMayBeGroupedIsRefused) {
  const std::string header = "frame;slot;device;snr_db;packet_bits;deadline\n";
  EXPECT_THAT(ReadWholeTrace(header + "0;0;a;20;40.000;3\n"), IsInvalid("decimals or thousands"));
  EXPECT_THAT(ReadWholeTrace(header + "0;0;a;20;40,000;3\n"), IsInvalid("decimals or thousands"));
  EXPECT_EQ(Must(ReadWholeTrace(header + "0;0;a;20,5;40.000;3\n")).reports[0].packets[0].bits,
            40'000);
}

TEST(TraceFile, APowerUnderAnotherNameIsNotIgnored) {
  EXPECT_THAT(ReadWholeTrace("frame,slot,device,snr_db,packet_bits,deadline,tx_power_dbm\n"),
              IsInvalid("name it power_dbm"));
}

TEST(TraceFile, DecodeFailuresApplyOnlyToTheRecordedCell) {
  const std::string text =
      fmt::format("# policy=ath\n{},failed_slot\n0,1,a,,,,7,0\n", kColumnNames);
  EXPECT_EQ(
      Must(ReadWholeTrace(text, {{"policy", "ath"}})).reports[0].feedback.at(0).retry_power_dbm, 7);
  EXPECT_TRUE(Must(ReadWholeTrace(text, {{"policy", "bms"}})).reports[0].feedback.empty());
}

}  // namespace
}  // namespace noma
