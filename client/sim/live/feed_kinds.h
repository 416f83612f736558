// The implementations of Feed.
#pragma once

#include "client/sim/live/feed.h"

namespace noma {

struct FeedAddress {
  std::string host;  // Without brackets.
  int port = 0;
  std::string path = "/";
};

// Subscribes to the metrics of srsRAN 25.10 or OCUDU, and again after each reconnection.
StatusOr<std::unique_ptr<Feed>> OpenWebSocketFeed(const FeedAddress& address);

// Listens. Port 0 takes a free one, and the log says which.
StatusOr<std::unique_ptr<Feed>> OpenUdpFeed(const FeedAddress& address);

// Follows a file by its name. It need not exist yet.
std::unique_ptr<Feed> OpenFileFeed(const std::string& path);

// Reads a pipe or a device to its end; "-" is standard input.
StatusOr<std::unique_ptr<Feed>> OpenPipeFeed(const std::string& path);

}  // namespace noma
