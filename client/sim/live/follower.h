// Turns a live source into UE reports, and tells the user when it gives none.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/sim/live/feed.h"
#include "lib/import/log_stream.h"

namespace noma {

class Follower {
 public:
  // With `duration_seconds`, the source counts as ended that long after the first Poll.
  static StatusOr<std::unique_ptr<Follower>> Open(const std::string& source,
                                                  std::optional<double> duration_seconds);

  // Replaces `reports` with the new ones, within kFeedWait. Returns false at the end.
  StatusOr<bool> Poll(std::vector<UeReport>& reports);

  const LogStream& stream() const { return stream_; }

  // For a source that gave no usable sample.
  Status NoSampleError() const;

 private:
  using Clock = std::chrono::steady_clock;

  Follower() = default;
  void Take(const FeedChunk& chunk, std::vector<UeReport>& reports);
  void WarnIfIdle();
  std::string WhyNoSamples() const;

  std::string name_;
  std::unique_ptr<Feed> feed_;
  std::optional<double> duration_seconds_;
  std::optional<Clock::time_point> start_;
  LogStream stream_;

  int64_t samples_ = 0;
  // Since the last sample.
  Clock::time_point last_sample_;
  bool has_input_ = false;
  std::string last_warning_;
  Clock::time_point last_warned_;
};

}  // namespace noma
