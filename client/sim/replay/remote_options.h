#pragma once

#include <string>

#include "client/connection.h"
#include "lib/program/command_line.h"

namespace noma {

// How `replay` and `shadow` reach their cell on a server.
struct RemoteOptions {
  ConnectionOptions connection;
  std::string cell;       // The first free of replay-1, replay-2, ... if empty.
  int await_devices = 0;  // If not 0, each frame waits for the choices of at least this many.
  double await_seconds = 60;
  double reconnect_seconds = 60;

  bool has_server() const { return !connection.server.empty(); }
};

// Starts the section "Server". The flags for agents and credentials are left to the caller.
void AddServerFlags(Command& command, RemoteOptions& options);

Status Validate(const RemoteOptions& options);

}  // namespace noma
