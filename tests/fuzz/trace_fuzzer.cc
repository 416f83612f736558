// A cell must accept every report that the reader gives, and writing them must lose nothing.
#include "lib/paper/cell.h"
#include "lib/trace/trace_reader.h"
#include "lib/trace/trace_writer.h"
#include "tests/fuzz/fuzzing.h"

namespace noma {
namespace {

StatusOr<std::string> Rewritten(std::string_view bytes) {
  constexpr TraceColumns kColumns{.rb = true, .failed_slot = true};
  const MemoryFile file(bytes);
  NOMA_ASSIGN_OR_RETURN(const auto reader, TraceReader::Open(file.path(), {{"policy", "bms"}}));
  StatusOr<Cell> cell = Cell::Create(reader->config(), {});
  ExpectOk(cell.status());
  std::string text;
  AppendTraceHeader(reader->config(), kColumns, text);
  for (SlotReport report;;) {
    NOMA_ASSIGN_OR_RETURN(const bool has_report, reader->Next(report));
    if (!has_report) return text;
    ExpectOk(cell->Schedule(report));
    AppendTraceRows(report, kColumns, reader->names(), text);
  }
}

}  // namespace
}  // namespace noma

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const auto once = noma::Rewritten({reinterpret_cast<const char*>(data), size});
  if (!once.ok()) return 0;
  const auto twice = noma::Rewritten(*once);
  noma::ExpectOk(twice.status());
  noma::Expect(*once == *twice, "a written trace reads back the same");
  return 0;
}
