#pragma once

#include <string>

#include "lib/base/status.h"

namespace noma {

// Somewhere to listen: HOST:PORT, [IPV6]:PORT or unix:PATH. Port 0 picks a free one.
struct Address {
  std::string host;  // With its brackets. The path, for a Unix socket.
  int port = 0;
  bool is_unix = false;

  static StatusOr<Address> Parse(const std::string& text);
  std::string ToString() const;

  // Only this machine can reach it. A host name other than localhost is taken to be public.
  bool IsLocal() const;

  // Refuses an address that is in use. gRPC would silently take over a Unix socket, and is content
  // with one of the addresses that a name or a wildcard stands for.
  Status CheckNotTaken() const;
};

}  // namespace noma
