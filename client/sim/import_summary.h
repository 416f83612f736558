// Tells the user what an import recognised, skipped and made up.
#pragma once

#include <cstdint>
#include <string>

#include "lib/trace/import/resampler.h"

namespace noma {

struct ImportedTrace {
  std::string path;
  uint64_t frames = 0;  // Those with rows.
  int64_t packets = 0;
};

// Warnings go to standard error in either form.
void PrintImportSummary(const Measurements& log, const Resampler& resampler,
                        const ImportedTrace& trace, bool json);

}  // namespace noma
