// Where a simulated NR cell's traffic and mean channels come from: a scenario, or a trace.
#pragma once

#include "lib/base/status.h"
#include "lib/nr/messages.h"

namespace noma {

class NrSource {
 public:
  virtual ~NrSource() = default;

  // Fills `input` with the next slot in which something happens, or returns false at the end.
  virtual StatusOr<bool> Next(NrReport& input) = 0;

  // From 0 to 1.
  virtual double progress() const = 0;
};

}  // namespace noma
