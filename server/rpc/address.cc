#include "server/rpc/address.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <vector>

#include "lib/base/text.h"

namespace noma {
namespace {

bool IsSocketPathTaken(const std::string& path) {
  sockaddr_un target{.sun_family = AF_UNIX};
  path.copy(target.sun_path, sizeof(target.sun_path) - 1);
  const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  const bool answers =
      connect(probe, reinterpret_cast<const sockaddr*>(&target), sizeof(target)) == 0;
  close(probe);
  return answers;
}

// Whether the port is in use on any of the host's addresses.
bool IsPortTaken(const std::string& host, int port) {
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), ToText(port).c_str(), &hints, &found) != 0) return false;
  bool is_taken = false;
  for (const addrinfo* address = found; address != nullptr; address = address->ai_next) {
    const int probe = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (probe < 0) continue;
    const int on = 1;
    setsockopt(probe, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
    is_taken |= bind(probe, address->ai_addr, address->ai_addrlen) != 0 && errno == EADDRINUSE;
    close(probe);
  }
  freeaddrinfo(found);
  return is_taken;
}

std::vector<std::string> ExpandHost(const std::string& host) {
  if (host == "localhost") return {"127.0.0.1", "::1"};
  if (host == "0.0.0.0" || host == "[::]") return {"0.0.0.0", "::"};
  return {host.starts_with('[') && host.ends_with(']') ? host.substr(1, host.size() - 2) : host};
}

}  // namespace

StatusOr<Address> Address::Parse(const std::string& text) {
  if (text.starts_with("unix:")) {
    const std::string path = text.substr(text.starts_with("unix:///") ? 7 : 5);
    if (path.empty() || path.size() >= sizeof(sockaddr_un::sun_path)) {
      return Invalid("the path in {} must have 1 to {} bytes", Quoted(text),
                     sizeof(sockaddr_un::sun_path) - 1);
    }
    return Address{.host = path, .is_unix = true};
  }
  const size_t colon = text.rfind(':');
  uint16_t port = 0;
  if (colon == 0 || colon == std::string::npos || !noma::Parse(text.substr(colon + 1), port).ok()) {
    return Invalid("{} is not HOST:PORT or unix:PATH", Quoted(text));
  }
  return Address{.host = text.substr(0, colon), .port = port};
}

std::string Address::ToString() const {
  return is_unix ? "unix:" + host : fmt::format("{}:{}", host, port);
}

bool Address::IsLocal() const {
  if (is_unix || host == "localhost" || host == "[::1]") return true;
  in_addr ip{};
  return inet_pton(AF_INET, host.c_str(), &ip) == 1 && ntohl(ip.s_addr) >> 24 == 127;
}

Status Address::CheckNotTaken() const {
  bool is_taken = is_unix && IsSocketPathTaken(host);
  if (!is_unix && port != 0) {
    for (const std::string& each : ExpandHost(host)) is_taken |= IsPortTaken(each, port);
  }
  if (!is_taken) return OkStatus();
  return Error(StatusCode::kUnavailable, "cannot listen on {}: it is already in use", ToString());
}

}  // namespace noma
