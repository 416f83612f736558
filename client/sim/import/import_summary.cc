#include "client/sim/import/import_summary.h"

#include <algorithm>
#include <cstdio>
#include <vector>

#include <nlohmann/json.hpp>

namespace noma {
namespace {

void PrintImportJson(const Measurements& log, const Resampler& resampler,
                     const ImportedTrace& trace) {
  auto files = nlohmann::ordered_json::array();
  for (const LogSource& source : log.sources()) {
    const Recognition& how = source.recognition;
    files.push_back({{"file", source.file},
                     {"layout", how.layout},
                     {"time", how.time},
                     {"device", how.device},
                     {"channel", how.channel},
                     {"samples", source.samples}});
  }
  const std::optional<double> seconds = log.span_seconds();
  const nlohmann::ordered_json summary = {
      {"devices", log.names().all().size()},
      {"samples", log.samples().size()},
      {"mean_snr_db", log.mean_snr_db()},
      {"seconds", seconds ? nlohmann::ordered_json(*seconds) : nullptr},
      {"interval_seconds", resampler.plan().interval_seconds},
      {"step_seconds", resampler.plan().step_seconds},
      {"frames", trace.frames},
      {"rows", trace.rows},
      {"packets", trace.packets},
      {"files", files},
      {"skipped", log.skipped()},
      {"made_up", trace.made_up},
      {"warnings", log.warnings()}};
  // A file's name need not be UTF-8.
  fmt::print("{}\n", summary.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
}

// Files with the same layout share an entry.
void PrintRecognised(const std::vector<LogSource>& sources) {
  for (auto first = sources.begin(); first != sources.end();) {
    const Recognition& how = first->recognition;
    const auto end = std::find_if(
        first, sources.end(), [&how](const LogSource& other) { return other.recognition != how; });
    const std::string others = end - first > 1 ? fmt::format(" and {} more", end - first - 1) : "";
    fmt::print("{}{}: {}\n  time     {}\n  device   {}\n  channel  {}\n", first->file, others,
               how.layout, how.time, how.device, how.channel);
    first = end;
  }
}

void PrintImportText(const Measurements& log, const Resampler& resampler,
                     const ImportedTrace& trace) {
  const ResamplePlan& plan = resampler.plan();
  PrintRecognised(log.sources());
  fmt::print("\nMeasured\n  {} samples of {} devices, about {} s apart; mean SNR {:.3f} dB\n",
             log.samples().size(), log.names().all().size(), plan.interval_seconds,
             log.mean_snr_db());
  if (!log.skipped().empty()) fmt::print("Skipped\n");
  for (const auto& [reason, count] : log.skipped()) fmt::print("  {}: {}\n", count, reason);
  fmt::print("Made up\n");
  for (const std::string& line : trace.made_up) fmt::print("  {}\n", line);
  fmt::print("\nWrote {}: {} frames, {} packets. A slot stands for {:g} s of the log.\n",
             trace.path, trace.frames, trace.packets, plan.step_seconds);
}

}  // namespace

std::string ImportedTraceComments(const Resampler& resampler, const ImportedTrace& trace) {
  std::string text = fmt::format("{} A slot stands for {:g} s of the log.\n", kImportedFirstLine,
                                 resampler.plan().step_seconds);
  for (const std::string& line : trace.made_up) text += fmt::format("# Made up: {}.\n", line);
  return text;
}

void PrintImportSummary(const Measurements& log, const Resampler& resampler,
                        const ImportedTrace& trace, bool json) {
  (json ? PrintImportJson : PrintImportText)(log, resampler, trace);
  std::fflush(stdout);
  for (const std::string& warning : log.warnings()) fmt::print(stderr, "warning: {}\n", warning);
}

}  // namespace noma
