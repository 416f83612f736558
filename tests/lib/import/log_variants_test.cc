// Files of known kinds that differ from the usual one in some detail.
#include "tests/lib/import/log_digest.h"

namespace noma {
namespace {

TEST(LogVariants, OlderMetricsWrapTheirEvents) {
  const std::string removal = R"({"cell_events":{"rnti":17921,"event_type":"ue_rem"}})";
  EXPECT_EQ(DigestOf(MetricsLine(0, R"("pusch_snr_db":20)", removal) +
                     MetricsLine(1, R"("pusch_snr_db":4)")),
            "0 17921 20; 1 17921#2 4");
}

TEST(LogVariants, TwoBaseStationsStayApartThoughTheirUesTakeTurns) {
  const ScratchDir dir;
  const auto log = [](double first_db, double second_db) {
    return MetricsLine(0, fmt::format(R"("pusch_snr_db":{})", first_db)) +
           MetricsLine(1, fmt::format(R"("pusch_snr_db":{})", second_db));
  };
  EXPECT_EQ(
      Digest(ReadLogs({{dir.Write("a.json", log(20, 0))}, {dir.Write("b.json", log(0, 4))}}, {})),
      "0 17921 20; 1 17921@b 4");
}

TEST(LogVariants, TheOlderEnbConsoleHasIdleRowsAndValuesThatRunTogether) {
  EXPECT_EQ(DigestOf("rnti cqi  ri mcs brate  snr  phr mcs brate\n"
                     "  46  15   0  12   12k 20.5 23.0  20   23k\n"
                     "  46  15   0  12   12k  0.0  0.0   0   0.0\n"
                     "  46  15   0  12   12k 2.50 23.00.10   23k\n"),
            "0 70 20.5; 2 70 2.5");
}

TEST(LogVariants, AConsoleRowMayFollowUhdStatusLetters) {
  EXPECT_EQ(DigestOf(" pci rnti | cqi  mcs  brate | pusch  mcs\n"
                     "UUL   1 4601 |  15   27   4.8k |  21.5   28\n"),
            "0 17921 21.5");
}

TEST(LogVariants, AnOaiCaptureMayBeginInsideABlock) {
  const std::string ue = "UE de8e: ulsch_rounds 9/0/0/0, NPRB 5  SNR 20 dB\n";
  EXPECT_EQ(DigestOf(ue + "[NR_MAC] Frame.Slot 896.0\n" + ue + "[NR_MAC] Frame.Slot 128.0\n" + ue),
            "0 de8e 20; 1.28 de8e 20; 3.84 de8e 20");
}

TEST(LogVariants, OnlyTwoUnnumberedColumnsCanBeTheEndsOfALink) {
  EXPECT_EQ(DigestOf("time,snr_node,snr_sink\n0,9,1\n"), "0 ue7 1");
  EXPECT_EQ(DigestOf("time,snr,gw_snr\n0,9,1\n"), "0 ue7 9");
  EXPECT_EQ(DigestOf("time,snr_client_1,snr_client_2\n0,9,1\n"),
            "0 snr_client_1 9; 0 snr_client_2 1");
  EXPECT_EQ(DigestOf("time,Sender A SNR,Sender B SNR\n0,9,1\n"),
            "0 Sender A SNR 9; 0 Sender B SNR 1");
  EXPECT_EQ(Must(ReadLogText("time,snr_roof,snr_base,snr_lab\n0,9,1,2\n")).samples().size(), 3);
  EXPECT_THAT(Must(ReadLogText("time,snr_a_to_b,snr_b_to_a\n0,9,1\n")).warnings(),
              Contains(HasSubstr("ends of one link")));
}

TEST(LogVariants, OnlyARadiosPowersShowThatTheSnrIsInTenths) {
  EXPECT_EQ(DigestOf("time,signal_pwr,snr\n0,-984,21\n1,-984,30\n"), "0 ue7 2.1; 1 ue7 3");
  EXPECT_EQ(DigestOf("time,battery_power,snr\n0,-400,21\n1,-420,30\n"), "0 ue7 21; 1 ue7 30");
  EXPECT_EQ(DigestOf("time,rssi,snr\n0,-999,21\n1,-1000,30\n"), "0 ue7 21; 1 ue7 30");
}

TEST(LogVariants, ACounterMayHaveARowForEachGateway) {
  EXPECT_EQ(DigestOf("id,time,snr\n1,0,5\n1,0,6\n2,10,7\n2,10,8\n3,20,9\n"),
            "0 ue7 5; 0 ue7 6; 10 ue7 7; 10 ue7 8; 20 ue7 9");
}

TEST(LogVariants, AHeaderMayHoldParametersInBrackets) {
  EXPECT_EQ(DigestOf("time,device,snr,ber(M=4),ber(M=16)\n0,a,5,0.1,0.2\n"), "0 a 5");
}

TEST(LogVariants, APhonesLogKeepsItsOwnDeviceColumnAndNotItsNode) {
  EXPECT_EQ(DigestOf("Timestamp,Node,NetworkTech,SNR\n0,100,4G,5\n1,101,4G,6\n"),
            "0 ue7 5; 1 ue7 6");
  EXPECT_EQ(DigestOf("timestamp,device,operatorname,snr\n0,a,X,5\n1,b,X,6\n"), "0 a 5; 1 b 6");
}

TEST(LogVariants, ADetachedSrsUeHasNoSample) {
  EXPECT_EQ(DigestOf("time;cc;dl_snr\n1000;0;0.0\n2000;0;22\n3000;0;23\n"), "0 ue7 22; 1 ue7 23");
}

TEST(LogVariants, AChirpStackEventMayHaveAnUnsetTimeOrAMisleadingPayload) {
  EXPECT_EQ(
      DigestOf(
          R"({"devEUI":"a","rxInfo":[{"time":"2022-06-14T07:30:00Z","loRaSNR":3}],"object":{"deviceInfo":1}}
{"devEUI":"a","rxInfo":[{"time":"0001-01-01T00:00:00Z","loRaSNR":4}],"publishedAt":"2022-06-14T07:30:09Z"})"),
      "0 a 3; 9 a 4");
}

TEST(LogVariants, ANamedRntiColumnKeepsItsSpelling) {
  EXPECT_EQ(DigestOf("time,rnti,snr\n0,0x4601,5\n", {.device_column = "rnti"}), "0 0x4601 5");
}

}  // namespace
}  // namespace noma
