#pragma once

#include "lib/cell/cell.h"
#include "lib/import/log_formats.h"
#include "lib/import/plausibility.h"
#include "lib/import/resampler.h"
#include "tests/fuzz/fuzzing.h"

namespace noma {

// Whatever `read` accepts must resample into reports that a cell accepts.
inline void FuzzLogReader(decltype(ReadTableLog)* read, std::string_view bytes,
                          const LogOptions& options = {}) {
  const MemoryFile file(bytes);
  const auto text = TextFile::Open(file.path());
  if (!text.ok()) return;
  Measurements log;
  const StatusOr<Recognition> recognition = read({**text, "file"}, options, log);
  Expect(!absl::IsNotFound(recognition.status()) || log.samples().empty(),
         "a file passed over adds nothing");
  if (!recognition.ok() || log.samples().empty()) return;
  log.FinishFile("file", *recognition);
  WarnOfImplausibleValues(log);

  StatusOr<Resampler> resampler =
      Resampler::Create(log, {}, {.packets_from_buffers = !options.buffer_column.empty()});
  if (!resampler.ok()) return;
  Cell cell = *Cell::Create({}, {});
  int64_t rows = 0;
  for (SlotReport report; resampler->Next(report);) {
    ExpectOk(cell.Schedule(report));
    rows += std::ssize(report.channels.front().devices);
  }
  Expect(rows == resampler->plan().rows, "the limit counts the rows that are made");
}

}  // namespace noma
