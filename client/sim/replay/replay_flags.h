#pragma once

#include <optional>
#include <string>

#include "client/sim/replay/replay.h"
#include "lib/offline/offline_policies.h"

namespace noma {

// The command line of `noma-sim replay`, for either kind of cell.
struct ReplayFlags {
  ReplayOptions replay;
  RemoteOptions remote;
  uint64_t seed = 1;
  OfflineSettings offline;
  std::optional<std::string> learner;
  std::string grants;
  std::string packets;
  bool rounds = false;
  bool json = false;

  bool is_remote() const { return !remote.connection.server.empty(); }
};

}  // namespace noma
