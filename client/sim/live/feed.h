// The text that a running testbed writes or sends, over any transport.
#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <string_view>

#include "lib/base/status.h"

namespace noma {

// The longest that Feed::Read waits.
inline constexpr std::chrono::milliseconds kFeedWait(20);

struct FeedChunk {
  enum class Kind {
    kNothing,   // Nothing came in time.
    kBytes,     // The next bytes of a stream, cut anywhere.
    kDatagram,  // The same, but earlier ones may have been lost.
    kMessage,   // One whole message.
    kRestart,   // The stream starts again, so an unfinished line must be dropped.
    kEnd,
  };

  Kind kind = Kind::kNothing;
  std::string text;
};

class Feed {
 public:
  virtual ~Feed() = default;

  // Fails only on a permanent error. Others are retried, and appear in last_error().
  virtual StatusOr<FeedChunk> Read() = 0;

  // Why nothing can arrive at present, or empty.
  virtual std::string last_error() const { return ""; }

  // What to check if there is no error and yet nothing arrives.
  virtual std::string hint() const = 0;
};

// `source` is ws://HOST:PORT, udp://HOST:PORT, a path, or "-" for standard input.
StatusOr<std::unique_ptr<Feed>> OpenFeed(const std::string& source);

// Whether `source` is anything but a path or "-".
bool IsNetworkSource(std::string_view source);

}  // namespace noma
