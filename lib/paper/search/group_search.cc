#include "lib/paper/search/group_search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "lib/base/check.h"
#include "lib/paper/search/candidates.h"
#include "lib/radio/column_units.h"

namespace noma {
namespace {

// These two bound the time of the search for urgency.
constexpr size_t kExtraShortlisted = 24;  // Besides the members of the first largest group.
constexpr size_t kSearchSteps = 2400;     // Shortlist size * group size * width.

constexpr uint16_t kLastRank = 255;
constexpr float kRankScale = 64;  // The last rank begins at an urgency of about exp(-16).

// A member that needs SINR b multiplies the interference by at least 1 + b. Returns the b at which
// `group_size` equal members together reach the highest total that any of `rows` allows, or up to
// twice that total.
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

PaperGroupSearch::PaperGroupSearch(const PolicySettings& settings, double power_step_db)
    : estimator_(settings.resource_blocks),
      largest_group_(settings.max_group, power_step_db),
      urgent_group_(settings.max_group + kExtraShortlisted, settings.max_group, power_step_db) {
  shortlist_indices_.reserve(settings.max_group + kExtraShortlisted + 1);
  shortlist_.reserve(settings.max_group + kExtraShortlisted);
  urgency_.reserve(settings.max_group + kExtraShortlisted);
  members_.reserve(settings.max_group);
}

void PaperGroupSearch::ListLinkBudgets(const Contenders& contenders) {
  const uint32_t devices = contenders.size();
  sorter_.Reserve(devices);
  largest_group_.Reserve(devices);
  ranks_.reserve(devices);
  order_.reserve(devices);
  rows_.reserve(devices);

  ListCandidateRows(contenders, candidates_.row);
  for (auto* column : {&candidates_.max_interference, &candidates_.min_power,
                       &candidates_.target_sinr, &candidates_.order_key}) {
    column->reserve(devices);
    column->assign(candidates_.size(), 0);
  }
  for (uint32_t i = 0; i < candidates_.size(); ++i) {
    candidates_.max_interference[i] =
        double{contenders.headroom_db(candidates_.row[i])} + kSinrToleranceDb;
  }
  ColumnDbToLinear(candidates_.max_interference);
}

void PaperGroupSearch::SortCandidates(const Contenders& contenders) {
  const std::span<const uint32_t> order = sorter_.Sort(candidates_, contenders.ids);
  order_.assign(order.begin(), order.end());
  rows_.resize(order.size());
  for (size_t i = 0; i < order.size(); ++i) rows_[i] = candidates_.row[order[i]];
}

void PaperGroupSearch::RemoveGranted(const Contenders& contenders) {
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

std::span<const LinkBudget> PaperGroupSearch::Find(const Contenders& contenders,
                                                   std::span<const float> penalties) {
  NOMA_DCHECK(penalties.empty() || penalties.size() == contenders.size());
  penalties_ = penalties;
  if (order_.empty()) return {};
  const std::span<const uint32_t> largest = largest_group_.Find(candidates_, order_);
  members_.clear();
  for (const uint32_t candidate : largest) members_.push_back(candidates_[candidate]);
  if (largest.size() == order_.size()) return members_;

  RankCandidates(contenders, largest.size());
  for (const uint32_t candidate : largest) ranks_[candidate] = 0;
  MakeShortlist(contenders, std::min(order_.size(), largest.size() + kExtraShortlisted));

  const size_t width = std::clamp<size_t>(kSearchSteps / (shortlist_.size() * largest.size()), 2,
                                          UrgentGroup::kMaxWidth);
  // The two searches round differently. If a group only just fits, the second may find none, and
  // the first group is kept.
  const std::span<const uint32_t> urgent =
      urgent_group_.Find(shortlist_, urgency_, largest.size(), width);
  for (size_t i = 0; i < urgent.size(); ++i) members_[i] = shortlist_[urgent[i]];
  return members_;
}

float PaperGroupSearch::MinusLogUrgency(const Contenders& contenders, uint32_t row) const {
  return estimator_.ExpectedOpportunities(contenders, row) +
         (penalties_.empty() ? 0 : penalties_[row]);
}

// Gives each candidate a rank from 1 up, the most urgent first.
void PaperGroupSearch::RankCandidates(const Contenders& contenders, size_t group_size) {
  // A packet that needs more than an equal share of SINR displaces others, so its urgency is
  // divided by the excess.
  const float share_db = FairShareSinrDb(contenders, rows_, group_size);
  constexpr float kLogPerDb = std::numbers::ln10 / 10;

  ranks_.resize(candidates_.size());
  for (size_t i = 0; i < order_.size(); ++i) {
    const uint32_t row = rows_[i];
    const float excess_db = std::max(contenders.min_sinr_db[row] - share_db, 0.0F);
    const float score = MinusLogUrgency(contenders, row) + excess_db * kLogPerDb;
    // The square root gives the finest resolution to the most urgent candidates.
    ranks_[order_[i]] =
        static_cast<uint16_t>(std::min<float>(1 + kRankScale * std::sqrt(score), kLastRank));
  }
}

// Shortlists the `count` candidates of lowest rank, and keeps them sorted by order_key.
void PaperGroupSearch::MakeShortlist(const Contenders& contenders, size_t count) {
  NOMA_DCHECK(count > 0 && count <= order_.size());
  std::array<uint32_t, kLastRank + 1> count_by_rank{};
  for (const uint32_t candidate : order_) ++count_by_rank[ranks_[candidate]];
  uint16_t last_rank = 0;
  size_t of_last_rank = count;
  for (; count_by_rank[last_rank] < of_last_rank; ++last_rank)
    of_last_rank -= count_by_rank[last_rank];

  shortlist_indices_.resize(count + 1);
  size_t taken = 0;
  for (const uint32_t candidate : order_) {
    const size_t is_tie_taken =
        static_cast<size_t>(ranks_[candidate] == last_rank) & static_cast<size_t>(of_last_rank > 0);
    of_last_rank -= is_tie_taken;
    shortlist_indices_[taken] = candidate;
    taken += static_cast<size_t>(ranks_[candidate] < last_rank) | is_tie_taken;
  }
  shortlist_.resize(count);
  urgency_.resize(count);
  for (size_t i = 0; i < count; ++i) {
    shortlist_[i] = candidates_[shortlist_indices_[i]];
    urgency_[i] = -MinusLogUrgency(contenders, shortlist_[i].row);
  }
  ColumnExp(urgency_);
}

}  // namespace noma
