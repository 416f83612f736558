#include "lib/nr/search/trial_cache.h"

#include <algorithm>
#include <utility>

namespace noma {
namespace {

// The classes of anchor.
constexpr int kSnrClasses = 23;    // Of 2 dB, from -4 dB.
constexpr int kSizeClasses = 24;   // Of a third of an octave, from 32 bits.
constexpr int kRepeatClasses = 4;  // New data, or the share of a block that is missing.
constexpr int kCongestionClasses = 3;

int ClassOf(float position, int classes) {
  return static_cast<int>(std::clamp(position, 0.0F, static_cast<float>(classes - 1)));
}

}  // namespace

bool TrialRecord::IsFullSearchDue() {
  if (anchors_to_next_search_ > 0) {
    --anchors_to_next_search_;
    return false;
  }
  // The interval between full searches grows from 0 to 135 anchors.
  searches_ = std::min(searches_ + 1, 30);
  anchors_to_next_search_ = searches_ * searches_ * 3 / 20;
  return true;
}

void TrialRecord::RecordBest(Trial best) {
  constexpr int kScoreOfBest = 30;
  for (uint8_t& score : scores_) score -= (score + 7) / 8;
  int place = 0;
  while (place < kTrialsKept - 1 && trials_[place] != best) ++place;
  if (std::exchange(trials_[place], best) != best) scores_[place] = 0;
  scores_[place] += kScoreOfBest;
  for (; place > 0 && scores_[place] >= scores_[place - 1]; --place) {
    std::swap(trials_[place], trials_[place - 1]);
    std::swap(scores_[place], scores_[place - 1]);
  }
  constexpr int kMaxLikely = 3;
  likely_count_ = 1;
  while (likely_count_ < kMaxLikely && 20 * scores_[likely_count_] > 3 * scores_[0])
    ++likely_count_;
}

TrialCache::TrialCache(bool is_used)
    : records_(is_used ? kSnrClasses * kSizeClasses * kRepeatClasses * kCongestionClasses : 0) {}

TrialRecord& TrialCache::RecordFor(const NrCandidate& anchor, float congestion) {
  const auto bits = static_cast<float>(anchor.bits);
  int index = ClassOf(2 * congestion, kCongestionClasses);
  index =
      index * kRepeatClasses +
      (anchor.is_retransmission() ? 1 + ClassOf(3 * anchor.missing_bits / bits, kRepeatClasses - 1)
                                  : 0);
  index = index * kSizeClasses + ClassOf(3 * (FastLog2(bits) - 5), kSizeClasses);
  index = index * kSnrClasses + ClassOf((FastLinearToDb(anchor.snr) + 4) / 2, kSnrClasses);
  return records_[index];
}

}  // namespace noma
