// Where an NR replay sends its reports: to a cell in this process, or to one on a server.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "client/sim/latency.h"
#include "client/sim/replay/remote_options.h"
#include "lib/learning/fleet.h"
#include "lib/nr/messages.h"

namespace noma {

class NrLink {
 public:
  virtual ~NrLink() = default;

  // Reports must start here or later. It is 0 unless the cell has been used before.
  virtual FrameNumber first_frame() const { return 0; }

  // For the summary; empty in process.
  virtual std::string cell_id() const { return ""; }

  virtual Status Schedule(const NrReport& report, NrDecision& decision) = 0;

  // Makes the cell forget devices that have left.
  virtual Status Remove(std::span<const DeviceId> devices) = 0;

  // Whether the cell may have restarted, and so lost its queues, since the last call of this.
  virtual bool TakeOutage() { return false; }

  // Waits for the results of the frames that have ended, as far as the cell still has them.
  virtual Status Drain() { return OkStatus(); }

  // Appends the results that have come since the last call.
  virtual void TakeResults(std::vector<FrameResult>& results) = 0;

  // Makes a blocked call return. Any thread may call it.
  virtual void Cancel() {}

  // From a report to its decision.
  const Latencies& latencies() const { return latencies_; }
  void ForgetLatencies() { latencies_ = {}; }

 protected:
  Latencies latencies_;
};

// With `agents`, those devices learn their powers in this process.
StatusOr<std::unique_ptr<NrLink>> LinkNrInProcess(const CellConfig& config,
                                                  std::optional<FleetConfig> agents);

StatusOr<std::unique_ptr<NrLink>> LinkNrToServer(const CellConfig& config,
                                                 const RemoteOptions& options);

}  // namespace noma
