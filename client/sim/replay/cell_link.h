// Where a replay sends its reports: to a cell in this process, or to one on a server.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/sim/latency.h"
#include "client/sim/replay/remote_options.h"
#include "lib/cell/config.h"
#include "lib/cell/messages.h"
#include "lib/learning/fleet.h"

namespace noma {

class CellLink {
 public:
  virtual ~CellLink() = default;

  // Reports must start here or later. It is 0 unless the cell has been used before.
  virtual FrameNumber first_frame() const { return 0; }

  // For the summary; empty in process.
  virtual std::string cell_id() const { return ""; }

  // The last report of each frame must have ends_frame set. Appends the decisions now known: this
  // slot's or, under an offline policy, the whole frame's at its end.
  virtual Status Schedule(const SlotReport& report, std::vector<Decision>& decisions) = 0;

  // Waits for the results of all frames that have ended.
  virtual Status Drain() { return OkStatus(); }

  // Appends the results that have arrived since the last call.
  virtual void TakeResults(std::vector<FrameResult>& results) = 0;

  // Makes a blocked call return. Any thread may call it.
  virtual void Cancel() {}

  // From a report to its decision.
  const Latencies& latencies() const { return latencies_; }

  // Under an exact offline policy, the frames whose schedule is not a proven optimum.
  virtual std::optional<int> unproven_frames() const { return std::nullopt; }

 protected:
  Latencies latencies_;
};

// With `agents`, those devices learn their powers in this process.
StatusOr<std::unique_ptr<CellLink>> LinkInProcess(const CellConfig& config,
                                                  std::optional<FleetConfig> agents);

StatusOr<std::unique_ptr<CellLink>> LinkOffline(const CellConfig& config,
                                                double time_limit_seconds);

StatusOr<std::unique_ptr<CellLink>> LinkToServer(const CellConfig& config,
                                                 const RemoteOptions& options);

}  // namespace noma
