// `noma-sim import --nr`: a log's channels, with traffic that is made up or taken from its buffers.
#pragma once

#include "client/sim/import/import_summary.h"
#include "client/sim/nr_flags.h"
#include "lib/base/file.h"
#include "lib/import/nr_slot_maker.h"

namespace noma {

struct NrImportFlags {
  bool is_on = false;
  NrLogOptions options;
  NrSetup setup;

  void Add(Command& command, SettingValues& settings);
};

StatusOr<ImportedTrace> WriteImportedNrTrace(Resampler& resampler, const NrImportFlags& flags,
                                             const ResampleOptions& resample,
                                             const Measurements& log, OutputFile& out);

}  // namespace noma
