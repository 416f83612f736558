#include "client/sim/live/follower.h"

#include <algorithm>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

namespace noma {
namespace {

// How long without a sample before a warning. A gNB reports about once a second, and UEs can idle.
constexpr std::chrono::seconds kFirstSampleTimeout(2);
constexpr std::chrono::seconds kLaterSampleTimeout(4);
constexpr std::chrono::seconds kWarningRepeat(60);

}  // namespace

StatusOr<std::unique_ptr<Follower>> Follower::Open(const std::string& source,
                                                   std::optional<double> duration_seconds) {
  std::unique_ptr<Follower> follower(new Follower());
  follower->name_ = source == "-" ? "standard input" : source;
  follower->duration_seconds_ = duration_seconds;
  NOMA_ASSIGN_OR_RETURN(follower->feed_, OpenFeed(source));
  return follower;
}

StatusOr<bool> Follower::Poll(std::vector<UeReport>& reports) {
  reports.clear();
  const Clock::time_point now = Clock::now();
  if (!start_) start_ = last_sample_ = now;
  if (duration_seconds_ && now - *start_ >= std::chrono::duration<double>(*duration_seconds_)) {
    return false;
  }
  const StatusOr<FeedChunk> chunk = feed_->Read();
  if (!chunk.ok()) return At(name_, chunk.status());
  Take(*chunk, reports);
  WarnIfIdle();
  return chunk->kind != FeedChunk::Kind::kEnd;
}

void Follower::Take(const FeedChunk& chunk, std::vector<UeReport>& reports) {
  using Kind = FeedChunk::Kind;
  has_input_ |= !chunk.text.empty();
  // A complete report must not be appended to an earlier one whose last datagram was lost.
  const bool is_whole =
      chunk.kind == Kind::kMessage || (chunk.kind == Kind::kDatagram && chunk.text.front() == '{' &&
                                       nlohmann::json::accept(chunk.text));
  if (is_whole || chunk.kind == Kind::kRestart) stream_.DropUnfinished();
  if (is_whole) {
    stream_.FeedMessage(chunk.text, reports);
  } else if (chunk.kind == Kind::kEnd) {
    stream_.Feed("\n", reports);
  } else if (!chunk.text.empty()) {
    stream_.Feed(chunk.text, reports);
  }
}

void Follower::WarnIfIdle() {
  const Clock::time_point now = Clock::now();
  if (stream_.samples() > samples_) {
    if (samples_ == 0 || !last_warning_.empty()) {
      spdlog::info("{}: reading {}", name_, stream_.format());
    }
    samples_ = stream_.samples();
    last_sample_ = now;
    has_input_ = false;
    last_warning_.clear();
    return;
  }
  if (now - last_sample_ < (samples_ == 0 ? kFirstSampleTimeout : kLaterSampleTimeout)) return;
  // Back off, since a cause that contains counts differs each time.
  const auto pause = std::min<Clock::duration>(last_warned_ - last_sample_, kWarningRepeat);
  if (!last_warning_.empty() && now - last_warned_ < pause) return;
  std::string cause = WhyNoSamples();
  if (cause == last_warning_ && now - last_warned_ < kWarningRepeat) return;
  spdlog::warn("{}: no usable sample for {} s: {}", name_,
               std::chrono::duration_cast<std::chrono::seconds>(now - last_sample_).count(), cause);
  last_warning_ = std::move(cause);
  last_warned_ = now;
}

std::string Follower::WhyNoSamples() const {
  if (std::string last_error = feed_->last_error(); !last_error.empty()) return last_error;
  if (!has_input_)
    return samples_ > 0 ? "nothing more arrives" : "nothing arrives; " + feed_->hint();
  if (samples_ == 0) return stream_.WhyNothingIsUsable();
  return "what arrives has no uplink SNR; the UEs may be idle or gone";
}

Status Follower::NoSampleError() const {
  return Invalid("{}: no usable sample: {}", name_, WhyNoSamples());
}

}  // namespace noma
