#pragma once

#include <string>

#include "client/connection.h"

namespace noma {

// How a replay reaches its cell on a server.
struct RemoteOptions {
  ConnectionOptions connection;
  std::string cell;       // The first free of replay-1, replay-2, ... if empty.
  int await_devices = 0;  // If not 0, each frame waits for the choices of at least this many.
  double await_seconds = 60;
  double reconnect_seconds = 60;
};

}  // namespace noma
