// Opens a trace of either kind of cell. The kind is detected from its columns.
#pragma once

#include <memory>
#include <optional>

#include "lib/trace/nr_trace_reader.h"
#include "lib/trace/setting_line.h"
#include "lib/trace/trace_reader.h"

namespace noma {

// Exactly one is set.
struct AnyTrace {
  std::unique_ptr<TraceReader> paper;
  std::unique_ptr<NrTraceReader> nr;
};

// Absent for a file that is no trace. Only the header counts, so one with a bad row is a trace.
std::optional<TraceKind> KindOfTrace(const std::filesystem::path& path,
                                     const std::string& encoding = "");

// `nr_overrides` are ignored if the trace is for the paper's cell.
StatusOr<AnyTrace> OpenAnyTrace(const std::filesystem::path& path, SettingValues overrides = {},
                                const std::string& encoding = "",
                                const SettingValues& nr_overrides = {});

}  // namespace noma
