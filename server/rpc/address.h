#pragma once

#include <string>

#include "lib/base/status.h"

namespace noma {

// A listening address: HOST:PORT, [IPV6]:PORT or unix:PATH. Port 0 picks a free port.
struct Address {
  std::string host;  // An IPv6 address keeps its brackets. For a Unix socket, the path.
  int port = 0;
  bool is_unix = false;

  static StatusOr<Address> Parse(const std::string& text);
  std::string ToString() const;

  // Whether only this machine can reach it. Any host name but localhost counts as public.
  bool IsLocal() const;

  // Fails if the address is in use. gRPC does not: it silently replaces a Unix socket, and succeeds
  // if it can bind just one of the addresses of a name or a wildcard.
  Status CheckNotTaken() const;
};

}  // namespace noma
