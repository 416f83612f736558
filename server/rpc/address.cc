#include "server/rpc/address.h"

#include <arpa/inet.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "lib/base/text.h"

namespace noma {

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
  if (!is_unix) return OkStatus();
  sockaddr_un target{.sun_family = AF_UNIX};
  host.copy(target.sun_path, sizeof(target.sun_path) - 1);
  const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  const bool answers =
      connect(probe, reinterpret_cast<const sockaddr*>(&target), sizeof(target)) == 0;
  close(probe);
  if (!answers) return OkStatus();
  return Error(StatusCode::kUnavailable, "cannot listen on {}: it is already in use", ToString());
}

}  // namespace noma
