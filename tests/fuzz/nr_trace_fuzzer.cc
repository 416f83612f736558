// An NR cell must accept every report that the reader gives, and answer within the rules.
#include "lib/nr/cell.h"
#include "lib/trace/any_trace.h"
#include "tests/fuzz/fuzzing.h"
#include "tests/support/nr_rule_checker.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const noma::MemoryFile file({reinterpret_cast<const char*>(data), size});
  const auto trace = noma::OpenAnyTrace(file.path());
  if (!trace.ok() || !trace->nr) return 0;
  noma::CellConfig config = trace->nr->setup().cell;
  config.device_defaults = {};  // The checker knows no batteries.
  config.default_power_dbm.reset();
  const auto cell = noma::NrCell::Create(config);
  noma::ExpectOk(cell.status());
  noma::NrRuleChecker checker(config);
  for (noma::NrReport report; trace->nr->Next(report).value_or(false);) {
    for (uint32_t& bytes : report.buffers.bytes) bytes = std::min(bytes, noma::kMaxReportedBytes);
    noma::ExpectOk((*cell)->Schedule(report));
    noma::ExpectOk(checker.Check(report, (*cell)->decision()));
  }
  return 0;
}
