// What replays of both kinds of cell need of a server that may restart at any moment.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>

#include "client/sim/replay/config_watcher.h"
#include "client/sim/replay/remote_options.h"
#include "client/sim/replay/result_watcher.h"

namespace noma {

// How long any one wait lasts before we check that the server still has what we sent.
inline constexpr std::chrono::milliseconds kWaitSlice(250);

struct RemoteCell {
  std::unique_ptr<CellClient> client;
  FrameNumber first_frame = 0;  // Reports must start here or later.
  std::unique_ptr<ResultWatcher> watcher;
  std::unique_ptr<ConfigWatcher> config_watcher;
};

// Creates the cell, or joins one with the same configuration. Calls never reach a later cell that
// has its id.
StatusOr<RemoteCell> OpenRemoteCell(const CellConfig& config, const RemoteOptions& options);

// Repeats `attempt` through an outage of up to `patience`.
Status Persist(std::chrono::duration<double> patience, const std::atomic<bool>& is_cancelled,
               const std::function<Status()>& attempt);

// The error for agents that have not chosen within options.await_seconds.
Status AgentsAreMissing(const RemoteOptions& options, const CellClient& cell,
                        const v1::AwaitChoicesResponse& state, FrameNumber frame);

}  // namespace noma
