// What the tests of the importer share.
#pragma once

#include "lib/import/log_reader.h"
#include "tests/support/scratch_dir.h"
#include "tests/support/status_matchers.h"

namespace noma {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Pair;

inline StatusOr<Measurements> ReadLogText(std::string_view text, const LogOptions& options = {}) {
  const ScratchDir dir;
  return ReadLogs({{dir.Write("ue7.csv", text)}}, options);
}

// "seconds device snr_db" for each sample, with time from the first; or the error.
inline std::string Digest(const StatusOr<Measurements>& log) {
  if (!log.ok()) return MessageOf(log.status());
  std::string text;
  for (const Sample& sample : log->samples()) {
    text += fmt::format("{}{:g} {} {:g}", text.empty() ? "" : "; ",
                        sample.seconds - log->samples().front().seconds,
                        log->names().NameOf(sample.device), sample.snr_db);
  }
  return text;
}

inline std::string DigestOf(std::string_view text, const LogOptions& options = {}) {
  return Digest(ReadLogText(text, options));
}

// One line of srsRAN's JSON metrics, with one UE.
inline std::string MetricsLine(int second, std::string_view ue, std::string_view events = "") {
  return fmt::format(
      R"({{"timestamp":{},"cells":[{{"event_list":[{}],"ue_list":[{{"pci":1,"rnti":17921,{}}}]}}]}})"
      "\n",
      second, events, ue);
}

// One line of srsRAN's gnb.log.
inline std::string GnbLine(int second, std::string_view rest) {
  return fmt::format("1970-01-01T00:00:{:02}.000000 {}\n", second, rest);
}

inline std::string PuschLine(int second, std::string_view end) {
  return GnbLine(second,
                 fmt::format("[PHY     ] [I] [  412.18] PUSCH: rnti=0x4601 h_id=0 prb=[4, 28) "
                             "symb=[0, 14) tbs=217 {} t=9us",
                             end));
}

}  // namespace noma
