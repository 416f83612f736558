#include "lib/paper/search/bid_search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "lib/paper/search/candidates.h"
#include "lib/radio/column_units.h"

namespace noma {
namespace {

// These two bound the time spent on preference.
constexpr size_t kChallengers = 24;    // Finalists from outside the first largest group.
constexpr size_t kSearchSteps = 2400;  // Finalists * size * width.

constexpr uint16_t kLastRank = 255;
constexpr float kRankScale = 64;  // The last rank begins at an urgency of about exp(-16).

// A member that needs SINR b multiplies the load by at least 1 + b. This is the b at which a whole
// group reaches the most load that any of `rows` could leave, or up to twice that.
float FairShareSinrDb(const Contenders& contenders, std::span<const uint32_t> rows,
                      size_t group_size) {
  float top_db = 0;
  for (const uint32_t row : rows) {
    const float need_db = std::max(contenders.min_sinr_db[row], 0.0F);
    top_db = std::max(top_db, contenders.headroom_db(row) + need_db);
  }
  return static_cast<float>(MinSinrDb(1 + top_db / kDbPerDoubling, group_size));
}

}  // namespace

BidSearch::BidSearch(const PolicySettings& settings, double power_step_db)
    : outlook_(settings.resource_blocks),
      largest_group_(settings.max_group, power_step_db),
      urgent_group_(settings.max_group + kChallengers, settings.max_group, power_step_db) {
  chosen_.reserve(settings.max_group + kChallengers + 1);
  finalists_.reserve(settings.max_group + kChallengers);
  urgency_.reserve(settings.max_group + kChallengers);
  members_.reserve(settings.max_group);
}

void BidSearch::ListBids(const Contenders& contenders) {
  const uint32_t devices = contenders.size();
  sorter_.Reserve(devices);
  largest_group_.Reserve(devices);
  ranks_.reserve(devices);
  order_.reserve(devices);
  rows_.reserve(devices);

  ListCandidateRows(contenders, bids_.row);
  for (auto* column : {&bids_.max_load, &bids_.least_power, &bids_.target_sinr, &bids_.turn}) {
    column->reserve(devices);
    column->assign(bids_.size(), 0);
  }
  for (uint32_t i = 0; i < bids_.size(); ++i) {
    bids_.max_load[i] = double{contenders.headroom_db(bids_.row[i])} + kSinrToleranceDb;
  }
  ColumnDbToLinear(bids_.max_load);
}

void BidSearch::SortBids(const Contenders& contenders) {
  const std::span<const uint32_t> order = sorter_.Sort(bids_, contenders.ids);
  order_.assign(order.begin(), order.end());
  rows_.resize(order.size());
  for (size_t i = 0; i < order.size(); ++i) rows_[i] = bids_.row[order[i]];
}

void BidSearch::StrikeOutGranted(const Contenders& contenders) {
  size_t kept = 0;
  for (size_t i = 0; i < order_.size(); ++i) {
    const uint32_t row = rows_[i];
    order_[kept] = order_[i];
    rows_[kept] = row;
    kept += contenders.needed_snr_db[row] < kInfinity ? 1 : 0;
  }
  order_.resize(kept);
  rows_.resize(kept);
}

std::span<const Bid> BidSearch::Find(const Contenders& contenders,
                                     std::span<const float> handicaps) {
  handicaps_ = handicaps;
  if (order_.empty()) return {};
  const std::span<const uint32_t> largest = largest_group_.Find(bids_, order_);
  members_.clear();
  for (const uint32_t bid : largest) members_.push_back(bids_[bid]);
  if (largest.size() == order_.size()) return members_;

  RankBids(contenders, largest.size());
  for (const uint32_t bid : largest) ranks_[bid] = 0;
  ChooseFinalists(contenders, std::min(order_.size(), largest.size() + kChallengers));

  const size_t width = std::clamp<size_t>(kSearchSteps / (finalists_.size() * largest.size()), 2,
                                          UrgentGroup::kMaxWidth);
  // The two searches round differently. If a group only just fits, the second may find none.
  const std::span<const uint32_t> urgent =
      urgent_group_.Find(finalists_, urgency_, largest.size(), width);
  for (size_t i = 0; i < urgent.size(); ++i) members_[i] = finalists_[urgent[i]];
  return members_;
}

float BidSearch::MinusLogUrgency(const Contenders& contenders, uint32_t row) const {
  return outlook_.Chances(contenders, row) + (handicaps_.empty() ? 0 : handicaps_[row]);
}

// Gives each bid a rank from 1 up, the most urgent first.
void BidSearch::RankBids(const Contenders& contenders, size_t group_size) {
  // A packet that needs more than a fair share crowds others out, so the excess divides its
  // urgency.
  const float share_db = FairShareSinrDb(contenders, rows_, group_size);
  constexpr float kLogPerDb = std::numbers::ln10 / 10;

  ranks_.resize(bids_.size());
  for (size_t i = 0; i < order_.size(); ++i) {
    const uint32_t row = rows_[i];
    const float excess_db = std::max(contenders.min_sinr_db[row] - share_db, 0.0F);
    const float score = MinusLogUrgency(contenders, row) + excess_db * kLogPerDb;
    // The root keeps the ranks finest among the most urgent.
    ranks_[order_[i]] =
        static_cast<uint16_t>(std::min<float>(1 + kRankScale * std::sqrt(score), kLastRank));
  }
}

// Takes the `count` bids of lowest rank, and leaves them in rising turn.
void BidSearch::ChooseFinalists(const Contenders& contenders, size_t count) {
  std::array<uint32_t, kLastRank + 1> places{};
  for (const uint32_t bid : order_) ++places[ranks_[bid]];
  uint16_t last_rank = 0;
  size_t of_last_rank = count;
  for (; places[last_rank] < of_last_rank; ++last_rank) of_last_rank -= places[last_rank];

  chosen_.resize(count + 1);
  size_t taken = 0;
  for (const uint32_t bid : order_) {
    const size_t is_tie_taken =
        static_cast<size_t>(ranks_[bid] == last_rank) & static_cast<size_t>(of_last_rank > 0);
    of_last_rank -= is_tie_taken;
    chosen_[taken] = bid;
    taken += static_cast<size_t>(ranks_[bid] < last_rank) | is_tie_taken;
  }
  finalists_.resize(count);
  urgency_.resize(count);
  for (size_t i = 0; i < count; ++i) {
    finalists_[i] = bids_[chosen_[i]];
    urgency_[i] = -MinusLogUrgency(contenders, finalists_[i].row);
  }
  ColumnExp(urgency_);
}

}  // namespace noma
