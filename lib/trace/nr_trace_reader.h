// Reads a trace for an NR cell (docs/traces.md) a slot at a time, as TraceReader does for the
// paper's.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "lib/simulation/nr_radio.h"
#include "lib/simulation/nr_source.h"
#include "lib/trace/device_names.h"
#include "lib/trace/table/text_file.h"

namespace noma {

class NrTraceReader : public NrSource {
 public:
  // `overrides`, from flags, take precedence over the trace's own "# key=value" lines.
  static StatusOr<std::unique_ptr<NrTraceReader>> Open(std::unique_ptr<TextFile> file,
                                                       const SettingValues& overrides);

  virtual const NrSetup& setup() const = 0;

  // True if the trace has CRC results, and no override has changed the settings with which they
  // were recorded. Otherwise Next omits them.
  virtual bool replays_feedback() const = 0;

  // The devices read so far.
  virtual const DeviceNames& names() const = 0;

  // What Open had to assume, for the user to see.
  virtual std::vector<std::string> warnings() const = 0;
};

}  // namespace noma
