#include <netdb.h>
#include <sys/socket.h>

#include <array>

#include <spdlog/spdlog.h>

#include "client/sim/live/descriptor.h"
#include "client/sim/live/feed_kinds.h"

namespace noma {
namespace {

class UdpFeed final : public Feed {
 public:
  explicit UdpFeed(FeedDescriptor socket) : socket_(std::move(socket)) {}

  StatusOr<FeedChunk> Read() override {
    if (!socket_.AwaitInput()) return FeedChunk();
    std::string text(1 << 16, '\0');
    const ssize_t size = recv(socket_.number(), text.data(), text.size(), MSG_DONTWAIT);
    if (size <= 0) return FeedChunk();
    text.resize(size);
    return FeedChunk{FeedChunk::Kind::kDatagram, std::move(text)};
  }

  std::string hint() const override {
    return "check the gNB's metrics.addr and metrics.port. srsRAN 25.10 and OCUDU send no UDP, so "
           "for them give ws://HOST:8001";
  }

 private:
  FeedDescriptor socket_;
};

std::string BoundPortOf(const FeedDescriptor& socket) {
  sockaddr_storage storage{};
  auto* const address = reinterpret_cast<sockaddr*>(&storage);
  socklen_t size = sizeof storage;
  std::array<char, NI_MAXSERV> port{};
  getsockname(socket.number(), address, &size);
  getnameinfo(address, size, nullptr, 0, port.data(), port.size(), NI_NUMERICSERV);
  return port.data();
}

}  // namespace

StatusOr<std::unique_ptr<Feed>> OpenUdpFeed(const FeedAddress& address) {
  const addrinfo wanted{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_DGRAM};
  addrinfo* found = nullptr;
  const std::string port = std::to_string(address.port);
  if (const int error = getaddrinfo(address.host.c_str(), port.c_str(), &wanted, &found)) {
    return Invalid("cannot resolve {}: {}", address.host, gai_strerror(error));
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  // srsRAN sends over IPv4, and "localhost" may name ::1 first.
  const addrinfo* chosen = found;
  while (chosen->ai_family != AF_INET && chosen->ai_next != nullptr) chosen = chosen->ai_next;

  FeedDescriptor udp(socket(chosen->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  if (!udp.is_open() || bind(udp.number(), chosen->ai_addr, chosen->ai_addrlen) != 0) {
    return Error(StatusCode::kUnavailable,
                 "cannot listen: {}; give a free port of this machine, to which the gNB sends",
                 ErrnoText());
  }
  spdlog::info("listening on {}:{}", address.host, BoundPortOf(udp));
  return std::make_unique<UdpFeed>(std::move(udp));
}

}  // namespace noma
