#pragma once

#include <memory>
#include <optional>
#include <string>

#include "client/sim/replay/replay.h"
#include "lib/offline/offline_policies.h"

namespace noma {

// The command line of `noma-sim replay`, for either kind of cell.
struct ReplayFlags {
  ReplayOptions replay;
  RemoteOptions remote;
  ReceiverConfig receiver;
  OfflineSettings offline;
  std::optional<std::string> learner;
  std::string grants;
  std::string packets;
  bool rounds = false;
  bool json = false;

  bool is_remote() const { return !remote.connection.server.empty(); }

  // The file that an output flag names, or null if it is empty.
  StatusOr<std::unique_ptr<OutputFile>> CreateOutput(std::string_view flag,
                                                     const std::string& path) const {
    if (path.empty()) return nullptr;
    std::error_code ignored;
    if (std::filesystem::equivalent(path, replay.trace.path, ignored)) {
      return Invalid("{} {} is the trace itself", flag, path);
    }
    return OutputFile::Create(path);
  }
};

}  // namespace noma
