#include "client/sim/live/follower.h"

#include <algorithm>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

namespace noma {
namespace {

// A gNB reports every second or so, and UEs that were heard may well be idle for a while.
constexpr std::chrono::seconds kPatienceAtStart(2);
constexpr std::chrono::seconds kPatienceLater(4);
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
  WatchForSilence();
  return chunk->kind != FeedChunk::Kind::kEnd;
}

void Follower::Take(const FeedChunk& chunk, std::vector<UeReport>& reports) {
  using Kind = FeedChunk::Kind;
  has_input_ |= !chunk.text.empty();
  // A datagram that is a whole report must not be joined to one that lost its end.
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

void Follower::WatchForSilence() {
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
  if (now - last_sample_ < (samples_ == 0 ? kPatienceAtStart : kPatienceLater)) return;
  // A cause may hold counts that keep changing, so each warning waits longer than the last.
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
  if (std::string trouble = feed_->trouble(); !trouble.empty()) return trouble;
  if (!has_input_)
    return samples_ > 0 ? "nothing more arrives" : "nothing arrives; " + feed_->hint();
  if (samples_ == 0) return stream_.WhyNothingIsUsable();
  return "what arrives has no uplink SNR; the UEs may be idle or gone";
}

Status Follower::NothingUsable() const {
  return Invalid("{}: no usable sample: {}", name_, WhyNoSamples());
}

}  // namespace noma
