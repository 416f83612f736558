// Every reader of `noma-sim import`. The seeds have a file for each.
#include "lib/import/log_reader.h"
#include "lib/import/resampler.h"
#include "lib/paper/cell.h"
#include "tests/fuzz/fuzzing.h"

namespace noma {
namespace {

// Whatever the importer accepts must resample into reports that a cell accepts.
void FuzzImport(std::string_view bytes, const LogOptions& options = {}) {
  const MemoryFile file(bytes);
  StatusOr<Measurements> read = ReadLogs({{file.path()}}, options);
  if (!read.ok()) return;
  Measurements& log = *read;
  Expect(log.sources().front().samples == log.samples().size(), "each sample has its file");

  StatusOr<Resampler> resampler =
      Resampler::Create(log, {}, {.packets_from_buffers = !options.buffer_column.empty()});
  constexpr int64_t kRowsWorthTheTime = 2000;
  if (!resampler.ok() || resampler->plan().rows > kRowsWorthTheTime) return;
  Cell cell = *Cell::Create({}, {});
  int64_t rows = 0;
  for (SlotReport report; resampler->Next(report);) {
    ExpectOk(cell.Schedule(report));
    rows += std::ssize(report.channels.front().devices);
  }
  Expect(rows == resampler->plan().rows, "the limit counts the rows that are made");
}

}  // namespace
}  // namespace noma

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  noma::FuzzImport(bytes);
  if (bytes.find("bsr") != std::string_view::npos)
    noma::FuzzImport(bytes, {.buffer_column = "bsr"});
  if (bytes.find("rssi") != std::string_view::npos) noma::FuzzImport(bytes, {.noise_dbm = -100});
  return 0;
}
