// Tells the user what an import recognised, skipped and made up.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "lib/import/resampler.h"

namespace noma {

inline constexpr std::string_view kImportedFirstLine = "# Imported by noma-sim.";

struct ImportedTrace {
  std::string path;
  uint64_t frames = 0;  // Those with rows.
  int64_t packets = 0;
  bool has_full_buffers = false;
  int64_t rows = 0;
  std::vector<std::string> made_up;
};

// The comments that a trace begins with.
std::string ImportedTraceComments(const Resampler& resampler, const ImportedTrace& trace);

// Warnings go to standard error in either form.
void PrintImportSummary(const Measurements& log, const Resampler& resampler,
                        const ImportedTrace& trace, bool json);

}  // namespace noma
