#include "lib/trace/any_trace.h"

#include "lib/trace/nr_trace_table.h"

namespace noma {

StatusOr<AnyTrace> OpenAnyTrace(const std::filesystem::path& path, SettingValues overrides,
                                const std::string& encoding, const SettingValues& nr_overrides) {
  NOMA_ASSIGN_OR_RETURN(auto file, TextFile::Open(path, encoding));
  AnyTrace trace;
  if (NrTraceTable::IsKindOf(*file)) {
    overrides.insert(nr_overrides.begin(), nr_overrides.end());
    NOMA_ASSIGN_OR_RETURN(trace.nr, NrTraceReader::Open(std::move(file), overrides));
    return trace;
  }
  for (const auto& [name, value] : overrides) {
    if (FindRadioSetting(name) == nullptr) continue;
    return Invalid("{}: --{} needs a trace of an NR cell; make one with --nr", file->name(), name);
  }
  NOMA_ASSIGN_OR_RETURN(trace.paper, TraceReader::Open(std::move(file), overrides));
  return trace;
}

}  // namespace noma
