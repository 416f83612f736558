#pragma once

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>
#include <utility>

#include "client/sim/live/feed.h"

namespace noma {

// Owns a file descriptor, or holds -1.
class FeedDescriptor {
 public:
  explicit FeedDescriptor(int number = -1) : number_(number) {}
  FeedDescriptor(FeedDescriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  FeedDescriptor& operator=(FeedDescriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~FeedDescriptor() {
    if (is_open()) close(number_);
  }

  int number() const { return number_; }
  bool is_open() const { return number_ >= 0; }

  // Whether a read would return at once, within kFeedWait.
  bool AwaitInput() const {
    pollfd request{.fd = number_, .events = POLLIN};
    return poll(&request, 1, kFeedWait.count()) > 0;
  }

 private:
  int number_;
};

inline std::string ErrnoText() { return std::generic_category().message(errno); }

}  // namespace noma
