// `noma-sim import --nr`: a log's channels, with traffic that is made up or taken from its buffers.
#pragma once

#include <optional>

#include "client/sim/import_summary.h"
#include "client/sim/nr/nr_flags.h"
#include "lib/base/file.h"

namespace noma {

struct NrImportFlags {
  bool is_on = false;
  NrTraffic traffic;
  std::optional<double> load;
  double measured_prbs = 1;
  NrSetup setup;  // After Settle.

  void Add(Command& command, SettingValues& settings);
  Status Settle(const SettingValues& settings, ResampleOptions& resample);
};

StatusOr<ImportedTrace> WriteImportedNrTrace(Resampler& resampler, const NrImportFlags& flags,
                                             const ResampleOptions& resample,
                                             const Measurements& log, OutputFile& out);

}  // namespace noma
