#include "lib/import/log_stream.h"

#include "tests/lib/import/log_digest.h"

namespace noma {
namespace {

using ::testing::SizeIs;

std::vector<UeReport> FeedBytewise(LogStream& stream, std::string_view text) {
  std::vector<UeReport> reports;
  for (const char& byte : text) stream.Feed({&byte, 1}, reports);
  return reports;
}

TEST(LogStream, FollowsJsonMetrics) {
  LogStream stream;
  const std::vector<UeReport> reports = FeedBytewise(
      stream,
      R"({"cmd":"metrics_subscribe"})" +
          MetricsLine(1, R"("pusch_snr_db":9.5,"bsr":50,"ul_brate":800,"last_phr":-3)") +
          MetricsLine(2, R"("bsr":50,"ul_brate":0)", R"({"rnti":17921,"event_type":"ue_rem"})"));
  ASSERT_THAT(reports, SizeIs(3));
  EXPECT_EQ(reports[0].device, 0x4601);
  EXPECT_EQ(reports[0].snr_db, 9.5);
  EXPECT_EQ(reports[0].buffer_bytes, 50);
  EXPECT_EQ(reports[0].bits_per_second, 800);
  EXPECT_EQ(reports[0].headroom_db, -3);
  EXPECT_FALSE(reports[1].snr_db || reports[1].buffer_bytes);
  EXPECT_TRUE(reports[2].is_removed);
  EXPECT_EQ(reports[2].cell, "1");
  EXPECT_EQ(stream.samples(), 1);
}

TEST(LogStream, GoesOnAfterBrokenInput) {
  LogStream stream;
  std::vector<UeReport> reports;
  const std::string good = MetricsLine(1, R"("pusch_snr_db":9.5)");
  for (const std::string& bad : {good.substr(0, 25), good.substr(0, 20), std::string("{oops}"),
                                 "{\"a\":" + std::string(100, '['), std::string("hello")}) {
    stream.FeedMessage(good, reports);
    stream.FeedMessage(bad, reports);
  }
  EXPECT_THAT(reports, SizeIs(5));
  EXPECT_THAT(stream.skipped(), Contains(Pair("a garbled record", 4)));
}

TEST(LogStream, PrefersPuschLinesOnceTheyCome) {
  LogStream stream;
  const std::string metrics =
      GnbLine(0, "[METRICS ] UE rnti=0x4601 pusch_snr_db=7.5 ul_brate=15kbps");
  const std::vector<UeReport> reports =
      FeedBytewise(stream, metrics + PuschLine(1, "crc=OK sinr=3dB") + metrics);
  ASSERT_THAT(reports, SizeIs(2));
  EXPECT_EQ(reports[0].bits_per_second, 15'000);
  const PuschUse pusch = reports[1].pusch.value_or(PuschUse());
  EXPECT_EQ(std::tuple(pusch.prbs, pusch.symbols, pusch.tbs_bytes, pusch.crc_ok),
            std::tuple(24, 14, 217, true));
}

TEST(LogStream, FollowsOai) {
  LogStream stream;
  std::string text;
  for (const int block : {0, 1, 2}) {
    text += fmt::format(
        "\033[0m[NR_MAC] Frame.Slot {}.0\nUE 73e9: ulsch_rounds 9/0, SNR 20.5 dB\n"
        "UE 73e9: MAC:    TX 10 RX {} bytes\n",
        128 * block, 500 * block);
  }
  const std::vector<UeReport> reports =
      FeedBytewise(stream, text + "[NR_MAC] Remove NR rnti 0x73e9\n");
  ASSERT_THAT(reports, SizeIs(4));
  EXPECT_EQ(reports[2].device, 0x73e9);
  EXPECT_EQ(reports[2].seconds, 2.56);
  EXPECT_EQ(reports[2].received_bytes, 500);
  EXPECT_TRUE(reports[3].is_removed);
}

TEST(LogStream, SaysWhyNothingIsUsable) {
  const auto why = [](std::string_view text) {
    LogStream stream;
    EXPECT_THAT(FeedBytewise(stream, text), IsEmpty());
    return stream.WhyNothingIsUsable();
  };
  EXPECT_EQ(why(""), "nothing has arrived");
  EXPECT_THAT(why("hello\n"), HasSubstr("it starts \"hello"));
  EXPECT_THAT(why(R"({"cells":[{"cell_metrics":{}}]})"), HasSubstr("no UE joined"));
  EXPECT_THAT(why("UE 7c2a: ulsch_rounds 9/0/0/0\n"), HasSubstr("leave the SNR out"));
}

}  // namespace
}  // namespace noma
