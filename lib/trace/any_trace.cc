#include "lib/trace/any_trace.h"

#include <array>

#include "lib/trace/nr_trace_table.h"

namespace noma {

std::optional<TraceKind> KindOfTrace(const std::filesystem::path& path,
                                     const std::string& encoding) {
  const StatusOr<std::unique_ptr<TextFile>> file = TextFile::Open(path, encoding);
  if (!file.ok()) return std::nullopt;
  if (NrTraceTable::IsKindOf(**file)) return TraceKind::kNr;
  constexpr std::array<std::string_view, 5> kFields = {"frame", "slot", "device", "snr_db",
                                                       "packet_bits"};
  const bool has_fields = SlotTable::Open(**file, {kFields, kFields.size()}).ok();
  return has_fields ? std::optional(TraceKind::kPaper) : std::nullopt;
}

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
