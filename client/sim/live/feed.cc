#include "client/sim/live/feed.h"

#include <filesystem>

#include <re2/re2.h>

#include "client/sim/live/feed_kinds.h"
#include "lib/base/text.h"

namespace noma {
namespace {

StatusOr<std::unique_ptr<Feed>> OpenNetworkFeed(const std::string& source) {
  static const RE2 url(R"((ws|udp)://(?:\[([\w:.%]+)\]|([\w.-]+)):(\d{1,5})(/[!-~]*)?)");
  std::string scheme;
  std::string bracketed_host;
  FeedAddress address;
  if (!RE2::FullMatch(source, url, &scheme, &bracketed_host, &address.host, &address.port,
                      &address.path)) {
    return Invalid("{} is not ws://HOST:PORT or udp://HOST:PORT, such as ws://127.0.0.1:8001",
                   Quoted(source));
  }
  address.host += bracketed_host;
  if (address.path.empty()) address.path = "/";
  const bool listens = scheme == "udp";
  NOMA_RETURN_IF_ERROR(At(source, CheckRange("the port", address.port, listens ? 0 : 1, 65'535)));
  auto feed = listens ? OpenUdpFeed(address) : OpenWebSocketFeed(address);
  if (!feed.ok()) return At(source, feed.status());
  return feed;
}

}  // namespace

bool IsNetworkSource(std::string_view source) {
  return source.find("://") != std::string_view::npos;
}

StatusOr<std::unique_ptr<Feed>> OpenFeed(const std::string& source) {
  if (source.empty()) return Invalid("the source is empty; give - for standard input");
  if (IsNetworkSource(source)) return OpenNetworkFeed(source);
  std::error_code ignored;
  if (source == "-" || std::filesystem::is_other(source, ignored)) return OpenPipeFeed(source);
  if (std::filesystem::is_directory(source, ignored)) {
    return Invalid("{} is a folder; name the log in it", source);
  }
  return OpenFileFeed(source);
}

}  // namespace noma
