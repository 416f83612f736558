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

  // Refuses a Unix socket that is in use, which gRPC would silently take over.
  Status CheckNotTaken() const;
};

}  // namespace noma
