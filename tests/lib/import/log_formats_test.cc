// A test for each row of the table of formats, and for the rules that they share.
#include "lib/import/log_formats.h"

#include "tests/lib/import/log_digest.h"

namespace noma {
namespace {

constexpr std::string_view kUeLeft = R"({"rnti":17921,"event_type":"ue_rem"})";
constexpr std::string_view kUeCame = R"({"rnti":17921,"event_type":"ue_create"})";

std::string SnrLine(int second, double snr_db, std::string_view events = "") {
  return MetricsLine(second, fmt::format(R"("pusch_snr_db":{})", snr_db), events);
}

std::string DigestOfTwo(std::string_view first, std::string_view second) {
  const ScratchDir dir;
  return Digest(ReadLogs({{dir.Write("a.log", first)}, {dir.Write("b.log", second)}}, {}));
}

std::vector<uint32_t> BuffersOf(std::string_view text, const std::string& column) {
  const Measurements log = Must(ReadLogText(text, {.buffer_column = column}));
  std::vector<uint32_t> bytes;
  for (const Sample& sample : log.samples()) bytes.push_back(sample.buffer_bits / 8);
  return bytes;
}

TEST(SrsranJson, AnIdleUeHasNoSample) {
  const auto log = ReadLogText(SnrLine(0, 0) + SnrLine(1, 5) + SnrLine(3, -1) + SnrLine(4, 0));
  EXPECT_EQ(Digest(log), "0 17921 5; 2 17921 -1");
  EXPECT_EQ(log->span_seconds(), 2);
  EXPECT_THAT(DigestOf(R"({"timestamp":1,"ue_list":[]})"), HasSubstr("no UE joined"));
}

TEST(SrsranJson, AnRntiThatComesBackIsAnotherDevice) {
  EXPECT_EQ(DigestOf(SnrLine(0, 1, kUeCame) + SnrLine(1, 2, kUeLeft) + SnrLine(2, 3) +
                     SnrLine(3, 4, fmt::format("{},{}", kUeLeft, kUeCame)) + SnrLine(4, 5)),
            "0 17921 1; 1 17921 2; 2 17921#2 3; 3 17921#3 4; 4 17921#3 5");
}

TEST(SrsranJson, FilesOfOneTimeAreTwoGnbsAndFilesInTurnAreOne) {
  const std::string first = SnrLine(0, 1) + SnrLine(2, 2);
  EXPECT_EQ(DigestOfTwo(first, SnrLine(1, 3)), "0 17921 1; 2 17921 2; 1 17921@b 3");
  EXPECT_EQ(DigestOfTwo(first, SnrLine(3, 3)), "0 17921 1; 2 17921 2; 3 17921 3");
  EXPECT_EQ(DigestOfTwo(SnrLine(0, 1, kUeLeft), SnrLine(3, 3)), "0 17921 1; 3 17921#2 3");
}

TEST(Rnti, HasOneIdInEitherBase) {
  EXPECT_EQ(DigestOfTwo(SnrLine(0, 1) + SnrLine(2, 2, kUeLeft), PuschLine(1, "sinr=3dB")),
            "0 17921 1; 2 17921 2; 1 17921 3");
  EXPECT_EQ(DigestOf("time,rnti,snr\n0,0x4601,1\n1,17921,2\n2,0,3\n"), "0 17921 1; 1 17921 2");
}

TEST(BufferReport, ThatIsStuckIsNoNewPacket) {
  std::string json;
  for (const auto& [bsr, rate] : {std::pair(50, 800), {50, 0}, {50, 800}, {70, 0}}) {
    json += MetricsLine(static_cast<int>(json.size()),
                        fmt::format(R"("pusch_snr_db":9,"bsr":{},"ul_brate":{})", bsr, rate));
  }
  EXPECT_THAT(BuffersOf(json, "bsr"), ElementsAre(50, 0, 50, 70));
  const std::string table = "time,ue,snr,bsr,bytes\n0,a,9,5,5\n0,b,9,5,5\n1,a,9,5,5\n2,a,9,6,5\n";
  EXPECT_THAT(BuffersOf(table, "bsr"), ElementsAre(5, 5, 0, 6));
  EXPECT_THAT(BuffersOf(table, "bytes"), ElementsAre(5, 5, 5, 5));
}

TEST(SrsranLog, OnlyPuschLinesAreSamples) {
  const std::string others =
      GnbLine(0, "[PHY     ] [I] [  1.9] PUCCH: rnti=0x4601 format=1 sinr=30.0dB") +
      GnbLine(0, "[METRICS ] Scheduler UE pci=1 rnti=0x4601 pusch_snr_db=40.0 bsr=0");
  EXPECT_EQ(DigestOf(others + PuschLine(1, "crc=OK sinr=14.5dB") + "  sinr=14.5dB\n" +
                     PuschLine(2, "crc=KO sinr=infdB") + PuschLine(2, "sinr=na") +
                     PuschLine(2, "sinr=1Late") + PuschLine(3, "crc=KO ack=1 sinr=-2.0dB")),
            "0 17921 14.5; 2 17921 -2");
  EXPECT_THAT(DigestOf(GnbLine(0, "[GNB     ] [I] Built in Release mode")), HasSubstr("phy_level"));
}

TEST(SrsranLog, ADeletedUeIsKnownByItsIndex) {
  EXPECT_EQ(
      DigestOf(
          PuschLine(0, "sinr=1dB") +
          GnbLine(0, R"([DU-MNG  ] [I] ue=3 rnti=0x4601 proc="UE Create": Procedure started)") +
          PuschLine(1, "sinr=2dB") +
          GnbLine(1, R"([DU-MNG  ] [I] ue=3 proc="UE Delete": Procedure finished)") +
          PuschLine(2, "sinr=3dB")),
      "0 17921 1; 1 17921 2; 2 17921#2 3");
}

TEST(SrsranLog, MetricsLinesServeWhereThereIsNoPusch) {
  const std::string text =
      GnbLine(0, "[METRICS ] Scheduler UE pci=1 rnti=0x4601 pusch_snr_db= 7.5 bsr=1.5k") +
      GnbLine(1, "[METRICS ] Scheduler UE pci=1 rnti=0x4601 pusch_snr_db=n/a bsr=0") +
      GnbLine(2, "[METRICS ] Scheduler UE Metrics: pci=1 rnti=4601 pusch_snr_db=-1.0 bsr=10");
  EXPECT_EQ(DigestOf(text), "0 17921 7.5; 2 17921 -1");
  EXPECT_THAT(BuffersOf(text, "bsr"), ElementsAre(1500, 10));
}

TEST(SrsranConsole, TheHeaderSaysWhereTheSnrIs) {
  const auto log = ReadLogText(
      "   1 4601 |  15  1.2M |  20.5   26  33k  9\n"
      " pci rnti | cqi brate | pusch  mcs brate ok\n"
      "   1 4601 |  15  1.2M |   n/a    0    0  0\n"
      "   1 4602 |  15  1.2M |  -1.5   26  74M10000\n"
      "Late: 0; Underflow: 2\n"
      "   1 4601 |  15  1.2M |  21.5   26  33k  9\n");
  EXPECT_EQ(Digest(log), "0 17921 20.5; 1 17922 -1.5; 2 17921 21.5");
  EXPECT_EQ(log->span_seconds(), std::nullopt);
  EXPECT_EQ(DigestOf("rnti cqi mcs brate bler snr phr\n46 15 9 1k 0% 7.5 40\n"
                     "Disconnecting rnti=0x46.\n46 15 9 1k 0% 8.5 40\n"),
            "0 70 7.5; 0 70#2 8.5");
}

TEST(SrsenbJson, HasItsOwnKeys) {
  EXPECT_EQ(DigestOf(R"({"timestamp":5,"sector_list":[{"sector_container":{"sector_id":0,"ue_list":[
      {"ue_container":{"ue_rnti":70,"ul_snr":18.5}},{"ue_container":{"ue_rnti":71,"ul_snr":0.0}}]}}]})"),
            "0 70 18.5");
}

TEST(OaiLog, AReleaseWithNoSnrIsNamed) {
  EXPECT_THAT(
      DigestOf("12:00:00.000001 [NR_MAC] Frame.Slot 0.0\nUE 7c2a: ulsch_rounds 9/0/0/0, MCS 9\n"),
      HasSubstr("no ulsch_rounds line with an SNR"));
}

TEST(LorawanJson, AnUplinkIsItsBestReception) {
  EXPECT_EQ(
      DigestOf(
          R"(app/1/up {"devEUI":"a1","rxInfo":[{"loRaSNR":-9},{"loRaSNR":-4,"time":"2022-06-14T07:30:00Z"}]}
      {"devEUI":"a1","margin":9}
      {"devEUI":"a1","rxInfo":[{"loRaSNR":0,"time":null}],"publishedAt":"2022-06-14T07:30:05Z"})"),
      "0 a1 -4; 5 a1 0");
  EXPECT_EQ(DigestOf(R"({"time":1,"deviceInfo":{"devEui":"a1"},"rxInfo":[{"snr":-2},{"rssi":-99}]}
      {"time":2,"deviceInfo":{"devEui":"a1"},"rxInfo":[{}],"txInfo":{"modulation":{"fsk":{}}}})"),
            "0 a1 0");
  EXPECT_EQ(DigestOf(R"({"result":{"end_device_ids":{"device_id":"n"},"received_at":1,
      "uplink_message":{"rx_metadata":[{"snr":6.75},{"snr":2}]}}})"),
            "0 n 6.75");
}

TEST(OmnetVectors, AModuleGivesItsBestUplinkVector) {
  const std::string header = "run,type,module,name,attrname,attrvalue,vectime,vecvalue\n";
  EXPECT_EQ(DigestOf(header + "r,vector,a,measuredSinrUl:vector,,,0,9\n"
                              "r,vector,a,rcvdSinrUl:vector,,,0 0.5,1 2\n"
                              "r,vector,b,rcvdSinrDl:vector,,,0,9\n"
                              "r,vector,b,measuredSinrUl:vector,,,1,3\n"),
            "0 a 1; 0.5 a 2; 1 b 3");
  EXPECT_THAT(DigestOf(header + "r,vector,a,rcvdSinrUl,,,0 1,9\n"),
              HasSubstr("2 times and 1 values"));
  const std::string long_row = "r,vector,a,rcvdSinrUl,,,0 1,1" + std::string(2 << 20, ' ') + "2\n";
  EXPECT_EQ(DigestOf(header + long_row), "0 a 1; 1 a 2");
  EXPECT_THAT(DigestOf(header + "r,vector,a,delay,,,0,9\n"), HasSubstr("no vector rcvdSinrUl"));
}

constexpr std::string_view kMatrixDigest =
    "0 ue7:0 1; 1 ue7:0 2; 2 ue7:0 3; 0 ue7:1 -4; 1 ue7:1 5; 2 ue7:1 6";

TEST(Matrix, TheLongAxisIsTime) {
  for (const char* text : {"1,-4\n2,5\n3,6\n", "# dB\n1 2 3\n-4 5 6\n", "1,0;-4\n2;5\n3;6\n",
                           ",0,1\n0,1,-4\n1,2,5\n2,3,6\n"}) {
    EXPECT_EQ(DigestOf(text), kMatrixDigest) << text;
  }
  EXPECT_EQ(DigestOf("#DIV/0!,1\n-2,n/a\n"), "0 ue7:0 -2; -1 ue7:1 1");
  EXPECT_EQ(DigestOf("snr_db\n-1\n2\n"), "0 ue7 -1; 1 ue7 2");
  EXPECT_THAT(Must(ReadLogText("1,4\n2,5\n")).warnings(), Contains(HasSubstr("--unit linear")));
  EXPECT_THAT(DigestOf("0,4\n1,5\n2,4\n3,5\n4,4\n5,5\n"), HasSubstr("like a clock"));
  EXPECT_THAT(DigestOf("1,4\n2,5\n3,high\n"), HasSubstr(":3: the file starts like a matrix"));
}

TEST(Matrix, FromNumpy) {
  using namespace std::string_view_literals;
  const auto npy = [](std::string_view type, bool is_fortran, std::string_view shape,
                      std::string_view data) {
    return fmt::format("{}{{'descr': '{}', 'fortran_order': {}, 'shape': ({}), }}\n{}",
                       "\x93NUMPY\1\0v\0"sv, type, is_fortran ? "True" : "False", shape, data);
  };
  EXPECT_EQ(DigestOf(npy("|i1", false, "3, 2", "\1\xfc\2\5\3\6")), kMatrixDigest);
  EXPECT_EQ(DigestOf(npy("|i1", true, "3, 1, 2", "\1\2\3\xfc\5\6")), kMatrixDigest);
  EXPECT_EQ(DigestOf(npy(">f4", false, "1,", "\xbf\xc0\0\0"sv)), "0 ue7 -1.5");
  EXPECT_THAT(DigestOf(npy("<f8", false, "3, 2", "\1")), HasSubstr("cut short"));
  EXPECT_THAT(DigestOf(npy("<c16", false, "1,", "")), HasSubstr("not integers, float32"));
  EXPECT_THAT(DigestOf(npy("|u1", false, "2, 2, 2", "")), HasSubstr("3 axes"));
}

TEST(TableLog, ACounterIsNoDevice) {
  EXPECT_EQ(DigestOf("id,time,snr\na,0,1\nb,1,2\nc,2,3\nd,3,4\n"), "0 a 1; 1 b 2; 2 c 3; 3 d 4");
  EXPECT_EQ(DigestOf("id,time,snr\n5,0,1\n6,1,2\n8,2,3\n9,3,4\n"),
            "0 ue7 1; 1 ue7 2; 2 ue7 3; 3 ue7 4");
  EXPECT_EQ(DigestOf("id,time,snr\n5,0,1\n6,0,2\n8,0,3\n9,0,4\n"), "0 5 1; 0 6 2; 0 8 3; 0 9 4");
  EXPECT_EQ(DigestOf("id,name,time,snr\n1,a,0,1\n2,b,1,2\n3,a,2,3\n4,b,3,4\n"),
            "0 a 1; 1 b 2; 2 a 3; 3 b 4");
}

TEST(TableLog, TheEndsOfALinkAreNoDevices) {
  EXPECT_EQ(DigestOf("time,snr_node,snr_gw\n0,1,2\n"), "0 ue7 2");
  EXPECT_THAT(DigestOf("time,snr_local,snr_remote\n0,1,2\n"), HasSubstr("--snr-column"));
  EXPECT_THAT(DigestOf("time,snr_gw1,snr_gw2\n0,1,2\n"), HasSubstr("--snr-column"));
}

TEST(TableLog, PowersShowThatAModemCountsTenths) {
  EXPECT_EQ(DigestOf("time,Signal power,SNR\n0,-984,21\n1,-962,-4\n"), "0 ue7 2.1; 1 ue7 -0.4");
  EXPECT_EQ(DigestOf("time,rssi,SNR\n0,-999,21\n1,-96,-4\n"), "0 ue7 21; 1 ue7 -4");
}

TEST(TableLog, ClocksOfKnownPrograms) {
  EXPECT_EQ(DigestOf("time;cc;rsrp;pl;cfo;dl_snr\n1000;0;-77;79;2;26\n3000;0;-77;79;2;15\n#eof\n"),
            "0 ue7 26; 2 ue7 15");
  EXPECT_EQ(
      DigestOf("tstamp,nb_id,rnti,pusch_snr\n1738000000000000,1,5,9\n1738000000500000,2,5,8\n"),
      "0 5 9; 0.5 5@2 8");
  EXPECT_EQ(DigestOf("Timestamp\tOperatorname\tNode\tSNR\n2021.03.04_13.59.59\tA\t1\t0.0\n"
                     "2021.03.04_14.00.01\tA\t2\t4.0\n"),
            "0 ue7 0; 2 ue7 4");
  EXPECT_THAT(Must(ReadLogText("time,snr\n1000,1\n2000,2\n")).warnings(),
              ElementsAre(HasSubstr("--time-unit ms")));
}

TEST(TableLog, WithNoClockTheRowsOfADeviceAreInOrder) {
  const auto log = ReadLogText("device,when,snr\na,7,1\nb,8,2\na,9,3\nTotal,,6\n");
  EXPECT_EQ(Digest(log), "0 a 1; 0 b 2; 1 a 3");
  EXPECT_THAT(log->warnings(), ElementsAre(HasSubstr("if any of \"when\" is one")));
}

TEST(LogFolder, TakesFilesWithNoClockOnlyIfThereIsNothingElse) {
  const ScratchDir dir;
  dir.Write("summary.csv", "device,snr\na,1\n");
  EXPECT_EQ(Digest(ReadLogs(Must(ListLogs({dir.path()})), {})), "0 a 1");
  dir.Write("walk.csv", "time,snr\n0,2\n");
  EXPECT_EQ(Digest(ReadLogs(Must(ListLogs({dir.path()})), {})), "0 walk 2");
}

TEST(UnknownFile, IsDescribedAndNotQuoted) {
  EXPECT_THAT(DigestOf("12:00:01 time sync ok snr 12.5\n12:00:02 bye\n"),
              HasSubstr("is text, but"));
  EXPECT_THAT(DigestOf("Started at some time, with snr unknown\nBye\n"), HasSubstr("is text, but"));
  EXPECT_THAT(DigestOf("time,a,b,c,d,e,f,g,h,i\n0,1,2,3,4,5,6,7,8,9\n"),
              HasSubstr("\"g\" and 2 more"));
  EXPECT_THAT(DigestOf("SQLite format 3"), HasSubstr("export its table"));
}

}  // namespace
}  // namespace noma
