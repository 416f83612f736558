#include "lib/import/log_reader.h"

#include "lib/import/json_splitter.h"
#include "tests/lib/import/log_digest.h"

namespace noma {
namespace {

std::vector<std::string> WarningsOfValues(std::initializer_list<double> values) {
  std::string text = "time,snr\n";
  for (const double value : values) text += fmt::format("{},{}\n", text.size(), value);
  return Must(ReadLogText(text)).warnings();
}

TEST(TableLog, ScopeHasZeroForNoMeasurement) {
  const auto log = ReadLogText(
      "Timestamp,IMSI,RNTI,,dl_cqi,ul_rssi,ul_sinr\n1700000000000,101,70,,9,0,20.5\n"
      "1700000000250,101,70,,9,0,0\n1700000000500,101,71,,9,0,10\n");
  EXPECT_EQ(Digest(log), "0 101 20.5; 0.5 101 10");
  EXPECT_THAT(log->skipped(), ElementsAre(Pair("0 stands for no measurement", 1)));
  EXPECT_EQ(DigestOf("time,ue,snr\n0,a,0\n"), "0 a 0");
}

TEST(TableLog, Ns3IsLinearAndNamedByImsi) {
  EXPECT_EQ(
      DigestOf("% time\tcellId\tIMSI\tRNTI\tsinrLinear\n0.5\t1\t4\t1\t100\n1\t2\t5\t1\t0.1\n"),
      "0 4 20; 0.5 5 -10");
}

TEST(TableLog, DownlinkRowsAreSkippedAndRntisKeptApart) {
  const std::string text =
      "\ttime\tcellId\trnti\tSINR(dB)\nDL\t0\t1\t3\t30\nUL\t1\t1\t3\t7\nUL\t2\t2\t3\t8\n";
  EXPECT_EQ(DigestOf(text), "0 3 7; 1 3@2 8");
  EXPECT_EQ(DigestOf("t,dir,snr\n0,DL,30\n1,UL,7\n", {.filters = {{"dir", {"dl"}}}}), "0 ue7 30");
}

TEST(TableLog, K7TakesTheBestHeardNodeUnlessTold) {
  const std::string text =
      "{\"location\": \"lab\", \"channels\": [11, 12]}\ndatetime,src,dst,channel,mean_rssi,pdr\n"
      "2018-01-11T16:00:00.0,1,2,11,-60,1\n2018-01-11T16:00:00.0,0,3,11,-70,1\n2018-01-11T16:00:02."
      "0,1,3,11,-80,1\n";
  const auto log = ReadLogText(text);
  EXPECT_EQ(Digest(log), "0 0 35; 2 1 25");
  EXPECT_THAT(log->assumptions(), ElementsAre("a noise floor of -105 dBm"));
  EXPECT_EQ(DigestOf(text, {.noise_dbm = -100, .filters = {{"dst", {"2"}}}}), "0 1 40");
}

TEST(TableLog, AColumnPerDevice) {
  const std::string text =
      "id;timestamp;temp;RSSI_01;RSSI_02;SNR_01;SNR_02\n1;0;9,5;-60;-70;8,5;\n2;60;9;-61;;n/a;7\n";
  EXPECT_EQ(DigestOf(text), "0 SNR_01 8.5; 60 SNR_02 7");
  EXPECT_EQ(DigestOf(text, {.noise_dbm = -100}), "0 RSSI_01 40; 0 RSSI_02 30; 60 RSSI_01 39");
  EXPECT_EQ(DigestOf("t 1 2\n0 5 6\n", {.snr_columns = {"*"}}), "0 1 5; 0 2 6");
  EXPECT_EQ(DigestOf("t,roof,cellar\n0,1,2\n", {.snr_columns = {"*"}}), "0 roof 1; 0 cellar 2");
}

TEST(TableLog, PrefersTheUplinkAndThePlainColumn) {
  EXPECT_EQ(DigestOf("time,dl_snr,pucch_snr,ul_snr\n0,1,2,3\n"), "0 ue7 3");
  EXPECT_EQ(DigestOf("time,snr_min,snr_max,avgSNRdB,snr_filtered\n0,1,2,3,4\n"), "0 ue7 3");
  EXPECT_THAT(DigestOf("time,snr,sinr\n0,1,2\n"), HasSubstr("any of \"snr\", \"sinr\""));
  EXPECT_THAT(DigestOf("time,ue,snr_ant0,snr_ant1\n0,a,1,2\n"),
              HasSubstr("choose with --snr-column"));
}

TEST(TableLog, Units) {
  EXPECT_EQ(DigestOf("t,snr\n0,125\n", {.unit = ChannelUnit::kDeciDb}), "0 ue7 12.5");
  EXPECT_EQ(DigestOf("t,SNR (0.1 dB)\n0,125\n"), "0 ue7 12.5");
  EXPECT_EQ(DigestOf("t,snr\nms,linear\n0,10\n500,0\n1000,100\n"), "0 ue7 10; 1 ue7 20");
  EXPECT_EQ(DigestOf("t,snr\n0,12.5 dB\n"), "0 ue7 12.5");
  EXPECT_THAT(DigestOf("t;snr\n0;12,5 dBm\n"),
              HasSubstr("ue7.csv:2: snr: \"12,5 dBm\" is a power"));
  EXPECT_THAT(DigestOf("t,rssi\n0,-90\n"), HasSubstr("--noise-dbm"));
  EXPECT_THAT(DigestOf("t,snr_db\n0,9\n", {.noise_dbm = -100}), HasSubstr("is for a power"));
  EXPECT_THAT(DigestOf("t,snr_linear\n0,-3\n"), HasSubstr("negative"));
}

TEST(TableLog, Times) {
  for (const char* text :
       {"time_ms,snr\n0,1\n2000,1\n", "ts,snr\n1700000000000000,1\n1700000002000000,1\n",
        "ts,snr\n1700000000000000000,1\n1700000002000000000,1\n",
        "Date,Time,snr\n2024-01-31,23:59:59,1\n2024-02-01,00:00:01,1\n",
        "time,snr\n01/02/2024 10:00:00,1\n01/02/2024 10:00:02,1\n"}) {
    EXPECT_EQ(DigestOf(text), "0 ue7 1; 2 ue7 1") << text;
  }
  EXPECT_EQ(DigestOf("time,snr\n45306.4166666667,1\n45306.4583333333,1\n"), "0 ue7 1; 3600 ue7 1");
  EXPECT_EQ(DigestOf("time,snr\n45306.25,1\n45306.5,1\n"), "0 ue7 1; 0.25 ue7 1");
  EXPECT_EQ(DigestOf("date,snr\n45000.25,1\n45000.5,1\n"), "0 ue7 1; 21600 ue7 1");
}

TEST(TableLog, ALaterRowSettlesTheOrderOfDayAndMonth) {
  EXPECT_EQ(DigestOf("time,snr\n1/12/2024,1\n1/13/2024,2\n"), "0 ue7 1; 86400 ue7 2");
  EXPECT_THAT(DigestOf("time,snr\n1/11/2024,1\n1/12/2024,2\n"),
              HasSubstr(":2: time: \"1/11/2024\" may"));
}

TEST(TableLog, CountsWhatItSkips) {
  const Measurements log = Must(ReadLogText(
      "time,ue,snr,x\n0,a,1,\n1,a,inf,\n2,a,-,\n3,a,#DIV/0!,\n4,a,-999,\n5,,1,\n,a,1,\n6,a,2"));
  EXPECT_THAT(log.skipped(),
              ElementsAre(Pair(kSkippedImpossible, 1), Pair("no device", 1), Pair("no time", 1),
                          Pair(kSkippedEmpty, 3), Pair(kSkippedCutShort, 1)));
}

TEST(TableLog, LongRowsAreReadUnlessACommaMayHaveSplitANumber) {
  EXPECT_EQ(DigestOf("time,snr\n0,1.5,7\n"), "0 ue7 1.5");
  EXPECT_THAT(DigestOf("time,snr\n0,1,5\n"), HasSubstr("decimal commas"));
}

TEST(TableLog, AnErrorListsTheColumns) {
  EXPECT_THAT(DigestOf("\x89PNG\r\n\x1a\n\1,\2"), HasSubstr("ue7.csv: is not text"));
  EXPECT_THAT(DigestOf("time,q\n0,1\n"),
              HasSubstr("--snr-column; the columns are \"time\", \"q\""));
  EXPECT_THAT(DigestOf("time,snr\n0,1\n", {.filters = {{"cell", {"1"}}}}),
              HasSubstr("no column \"cell\""));
  EXPECT_THAT(DigestOf("time,snr\n0,\n"), HasSubstr("no usable sample\n  skipped 1: no value"));
}

TEST(OaiLog, UnwrapsFramesAndDropsStaleReports) {
  const auto log = ReadLogText(
      "\033[0m[NR_MAC]   Frame.Slot 896.0\n"
      "UE RNTI 73e9 CU-UE-ID 1 in-sync PH 40 dB, average SINR 3.0 (2 meas)\n"
      "UE 73e9: dlsch_rounds 6/0/0/0, pucch0_DTX 0 (SNR 5.0 dB)\n"
      "UE 73e9: ulsch_rounds 9/0/0/0, NPRB 5  SNR 30.5 dB CCE fail 0\n"
      "[NR_MAC] I Frame.Slot 0.0\n"
      "UE RNTI 73e9 CU-UE-ID 1 out-of-sync PH 40 dB\n"
      "UE 73e9: ulsch_rounds 9/0/0/0, NPRB 5  SNR 30.5 dB\n"
      "UE RNTI 0a12 CU-UE-ID 2 in-sync PH 40 dB\n"
      "UE 0a12: ulsch_rounds 9/0/0/0, NPRB 5 SNR -2.0 (+1.0) dB\n"
      "UE 0a12: ulsch_rounds 9/0/0/0, NPRB 5 SNR 4.0 dB\n"
      "UE 0a12: ulsch_rounds 9/0/0/0, NPRB 5 SNR 2");
  EXPECT_EQ(Digest(log), "0 73e9 30.5; 1.28 0a12 -2; 2.56 0a12 4");
  EXPECT_THAT(log->skipped(),
              ElementsAre(Pair(HasSubstr("out of sync"), 1), Pair(kSkippedCutShort, 1)));
}

constexpr std::string_view kOlderJson =
    R"({"timestamp": 1706708700.5, "ue_list": [{"ue_container": {"rnti": 17921, "pusch_snr_db": 20, "bsr": 3}}]})";
constexpr std::string_view kNewerJson =
    R"({"cells": [{"cell_metrics": {"pci": 1}, "ue_list": [{"rnti": 5, "pusch_snr_db": -1.5},
        {"rnti": 6}, {"rnti": 7, "pusch_snr_db": NaN}]}], "timestamp": "2024-01-31T13:45:02.500"})";

TEST(SrsranLog, BothLayoutsHoweverTheyAreJoined) {
  for (const char* between : {"", "\n", "\r\n{\"note\": \"}\\\"{\"}\n", ",\n// restart\n"}) {
    EXPECT_EQ(DigestOf(fmt::format("{}{}{}", kOlderJson, between, kNewerJson)),
              "0 17921 20; 2 5 -1.5");
  }
  EXPECT_EQ(DigestOf(fmt::format("[{},{}]", kOlderJson, kNewerJson), {.filters = {{"pci", {"1"}}}}),
            "0 5 -1.5");
  EXPECT_EQ(Must(ReadLogText(kOlderJson, {.buffer_column = "bsr"})).samples().front().buffer_bits,
            24);
}

TEST(SrsranLog, OnlyTheLastObjectMayBeCutShort) {
  const std::string cut(kOlderJson.substr(0, kOlderJson.size() - 4));
  const Measurements log = Must(ReadLogText(fmt::format("{}\n{}", kOlderJson, cut)));
  EXPECT_THAT(log.skipped(), ElementsAre(Pair(kSkippedCutShort, 1)));
  EXPECT_THAT(DigestOf(fmt::format("{0}\n{1}\n{0}\n", kOlderJson, cut)),
              HasSubstr(":3: the JSON is not valid"));
}

TEST(SrsranLog, Limits) {
  EXPECT_THAT(DigestOf("{\"a\":" + std::string(100'000, '[')),
              HasSubstr(":1: the JSON nests deeper than 64"));
  EXPECT_THAT(DigestOf("{\"a\":\"" + std::string(kMaxJsonObjectBytes, 'x')),
              HasSubstr("larger than"));
  EXPECT_THAT(DigestOf("{\"a\":1e999}"), HasSubstr("too large"));
  EXPECT_THAT(DigestOf("{\"a\":1}"), HasSubstr("no ue_list"));
}

TEST(LogFolder, SkipsOtherFilesAndKeepsDevicesApart) {
  const ScratchDir dir;
  for (const char* folder : {"ue1", "ue2", ".git"}) {
    std::filesystem::create_directory(dir.path() / folder);
    dir.Write(fmt::format("{}/metrics.csv", folder), "time,snr\n0,1\n");
  }
  dir.Write("README", "Two walks.\n");
  dir.Write("DlRsrpSinrStats.txt",
            "% time\tcellId\tIMSI\tRNTI\trsrp\tsinr\n0\t1\t1\t1\t1e-9\t100\n");
  const auto log = ReadLogs(Must(ListLogs({dir.path(), dir.path() / "ue1"})), {});
  EXPECT_EQ(Digest(log), "0 ue1/metrics 1; 0 ue2/metrics 1");
  EXPECT_THAT(log->warnings(), ElementsAre(HasSubstr("downlink"), HasSubstr("README")));

  dir.Write("broken.csv", "time,snr\n0,1\n1,high\n");
  EXPECT_THAT(ReadLogs(Must(ListLogs({dir.path()})), {}), IsInvalid("broken.csv:3"));
}

TEST(Plausibility, WarnsOfValuesThatLookWrong) {
  EXPECT_THAT(WarningsOfValues({-3, 5, 12, 20, 31, 31}), IsEmpty());
  EXPECT_THAT(WarningsOfValues({-90, -80, -85}), ElementsAre(HasSubstr("--unit dbm")));
  EXPECT_THAT(WarningsOfValues({125, 180, 90}), ElementsAre(HasSubstr("--unit decidb")));
  EXPECT_THAT(WarningsOfValues({0.4, 2, 5, 150}), ElementsAre(HasSubstr("--unit linear")));
  EXPECT_THAT(WarningsOfValues({9, 50, 50, 50, 50, 50}), ElementsAre(HasSubstr("ceiling of 50")));
  EXPECT_THAT(WarningsOfValues({9, 0, 0, 0, 0, 0}), ElementsAre(HasSubstr("--missing 0")));
  EXPECT_THAT(Must(ReadLogText("time,dl_snr\n0,1\n")).warnings(), Contains(HasSubstr("downlink")));
  EXPECT_THAT(Must(ReadLogText("time,imsi,snr\n0,1.01E+12,1\n")).warnings(),
              Contains(HasSubstr("rounded")));
}

TEST(TableLog, ALengthOfTimeIsNotTheTime) {
  EXPECT_EQ(DigestOf("time_on_air_ms,received_at,dev_eui,snr\n61,10,a,1\n61,15,a,2\n"),
            "0 a 1; 5 a 2");
  EXPECT_THAT(DigestOf("start_time,end_time,snr\n0,1,1\n"), HasSubstr("--time-column"));
}

TEST(TableLog, AClockWithNoDateCrossesMidnightOnlyInAShortStep) {
  EXPECT_EQ(DigestOf("time,ue,snr\n23:59,a,1\n00:01,a,2\n23:59,b,3\n"), "0 a 1; 120 a 2; 0 b 3");
  EXPECT_THAT(DigestOf("time,ue,snr\n14:00,a,1\n22:00,a,2\n06:00,b,3\n"),
              HasSubstr("add a column of dates"));
  EXPECT_EQ(DigestOf("day,time,ue,snr\n2024-01-01,06:00,a,1\n2024-01-02,06:00,a,2\n"),
            "0 a 1; 86400 a 2");
}

TEST(TableLog, ADateOfEightDigitsIsADate) {
  EXPECT_EQ(DigestOf("date,ue,snr\n20240131,a,1\n20240201,a,2\n"), "0 a 1; 86400 a 2");
  EXPECT_EQ(DigestOf("date,time,ue,snr\n20240131,235959,a,1\n20240201,1,a,2\n"), "0 a 1; 2 a 2");
}

TEST(TableLog, RowNamesFromRDoNotShiftTheColumns) {
  EXPECT_EQ(DigestOf("\"time\"\t\"node\"\t\"snr\"\n\"1\"\t0\t7\t12\n\"2\"\t5\t8\t13\n"),
            "0 7 12; 5 8 13");
}

TEST(TableLog, AColumnThatMayHoldDevicesIsNotDroppedWithoutAWarning) {
  for (const auto& [header, dropped] : {std::pair("time,snr,snr.1,snr.2", "snr.2"),
                                        std::pair("time,SNR Max,SNR Anna,SNR Ben", "SNR Max"),
                                        std::pair("time,snr_ant0,snr_ant1,id", "\"id\""),
                                        std::pair("time,Funkmodul,snr,Ort", "Funkmodul")}) {
    EXPECT_THAT(Must(ReadLogText(std::string(header) + "\n0,1,2,3\n")).warnings(),
                Contains(HasSubstr(dropped)));
  }
}

}  // namespace
}  // namespace noma
