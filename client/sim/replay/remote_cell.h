// A replay's cell, of either kind, on a server that may restart at any moment.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>

#include "client/sim/replay/config_watcher.h"
#include "client/sim/replay/remote_options.h"
#include "client/sim/replay/result_watcher.h"

namespace noma {

// A wait is interrupted this often, to check that the server has not lost any report.
inline constexpr std::chrono::milliseconds kPollInterval(250);

struct RemoteCell {
  std::unique_ptr<CellClient> client;
  FrameNumber first_frame = 0;  // Reports must start here or later.
  std::unique_ptr<ResultWatcher> watcher;
  std::unique_ptr<ConfigWatcher> config_watcher;
};

// Creates the cell, or joins one with the same configuration. If the cell is deleted and its id is
// reused, calls fail.
StatusOr<RemoteCell> OpenRemoteCell(const CellConfig& config, const RemoteOptions& options);

// Repeats `attempt` while it fails because of an outage, for up to `timeout`.
Status RetryDuringOutage(std::chrono::duration<double> timeout,
                         const std::atomic<bool>& is_cancelled,
                         const std::function<Status()>& attempt);

// The error for agents that have not chosen within options.await_seconds.
Status MissingAgentsError(const RemoteOptions& options, const CellClient& cell,
                          const v1::AwaitChoicesResponse& state, FrameNumber frame);

}  // namespace noma
