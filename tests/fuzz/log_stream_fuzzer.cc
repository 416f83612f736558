// The reader of live logs must give sane reports, and the same however its input is cut.
#include <cmath>

#include "lib/import/log_stream.h"
#include "lib/radio/units.h"
#include "tests/fuzz/fuzzing.h"

namespace noma {
namespace {

std::vector<UeReport> ReportsInPieces(std::string_view bytes, size_t piece_bytes) {
  LogStream stream;
  std::vector<UeReport> reports;
  for (size_t start = 0; start < bytes.size(); start += piece_bytes) {
    stream.Feed(bytes.substr(start, piece_bytes), reports);
  }
  Expect(stream.samples() > 0 || !stream.WhyNothingIsUsable().empty(), "it says why");
  return reports;
}

}  // namespace
}  // namespace noma

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const std::vector<noma::UeReport> reports = noma::ReportsInPieces(bytes, size);
  for (const noma::UeReport& report : reports) {
    noma::Expect(std::isfinite(report.seconds), "a time is finite");
    noma::Expect(std::abs(report.snr_db.value_or(0)) <= noma::kMaxAbsSnrDb, "an SNR is in range");
    for (const auto amount : {report.buffer_bytes, report.bits_per_second, report.received_bytes}) {
      noma::Expect(amount.value_or(0) >= 0 && std::isfinite(amount.value_or(0)), "traffic is sane");
    }
  }
  noma::Expect(noma::ReportsInPieces(bytes, 7).size() == reports.size(), "cuts change nothing");
  return 0;
}
