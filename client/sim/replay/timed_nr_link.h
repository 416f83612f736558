// An NrLink for the commands that report latency and can be interrupted.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "client/sim/latency.h"
#include "client/sim/replay/remote_options.h"
#include "lib/learning/fleet.h"
#include "lib/simulation/nr_link.h"

namespace noma {

class TimedNrLink : public NrLink {
 public:
  // For the summary; empty in process.
  virtual std::string cell_id() const { return ""; }

  // Makes a blocked call return. Any thread may call it.
  virtual void Cancel() {}

  // From a report to its decision.
  const Latencies& latencies() const { return latencies_; }
  void ForgetLatencies() { latencies_ = {}; }

 protected:
  Latencies latencies_;
};

// With `agents`, those devices learn their powers in this process.
StatusOr<std::unique_ptr<TimedNrLink>> LinkNrInProcess(const CellConfig& config,
                                                       std::optional<FleetConfig> agents);

StatusOr<std::unique_ptr<TimedNrLink>> LinkNrToServer(const CellConfig& config,
                                                      const RemoteOptions& options);

}  // namespace noma
