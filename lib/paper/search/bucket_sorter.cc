#include "lib/paper/search/bucket_sorter.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace noma {
namespace {

constexpr size_t kBucketsPerBid = 2;
constexpr uint32_t kMostToSortByInsertion = 16;

}  // namespace

void BucketSorter::Reserve(size_t bids) {
  buckets_.reserve(bids);
  bucket_ends_.reserve(bids * kBucketsPerBid + 1);
  order_.reserve(bids);
}

std::span<const uint32_t> BucketSorter::Sort(const Bids& bids, std::span<const DeviceId> ids) {
  if (bids.size() == 0) return {};
  Distribute(bids.turn);
  const auto tie_break = [&](uint32_t i) {
    return std::pair(bids.max_load[i] + bids.least_power[i], ids[bids.row[i]]);
  };
  const auto precedes = [&](uint32_t a, uint32_t b) {
    if (bids.turn[a] == bids.turn[b]) return tie_break(a) < tie_break(b);
    return bids.turn[a] < bids.turn[b];
  };
  uint32_t begin = 0;
  for (const uint32_t end : bucket_ends_) {
    if (end - begin > kMostToSortByInsertion) {
      std::sort(order_.begin() + begin, order_.begin() + end, precedes);
    }
    begin = end;
  }
  // One insertion sort finishes all the small buckets, without a branch on each one's size.
  for (size_t next = 1; next < order_.size(); ++next) {
    const uint32_t bid = order_[next];
    size_t at = next;
    for (; at > 0 && precedes(bid, order_[at - 1]); --at) order_[at] = order_[at - 1];
    order_[at] = bid;
  }
  return order_;
}

void BucketSorter::Distribute(std::span<const double> turns) {
  double lowest = turns.front();
  double highest = lowest;
  for (const double turn : turns) {
    lowest = std::min(lowest, turn);
    highest = std::max(highest, turn);
  }
  const size_t bucket_count = turns.size() * kBucketsPerBid;
  const double scale = highest > lowest ? (bucket_count - 1.0) / (highest - lowest) : 0;
  buckets_.resize(turns.size());
  for (size_t i = 0; i < turns.size(); ++i) {
    buckets_[i] = static_cast<int32_t>((turns[i] - lowest) * scale);
  }

  // Each entry starts at its bucket's beginning and reaches the end as the bucket fills.
  bucket_ends_.assign(bucket_count + 1, 0);
  for (const uint32_t bucket : buckets_) ++bucket_ends_[bucket + 1];
  std::partial_sum(bucket_ends_.begin(), bucket_ends_.end(), bucket_ends_.begin());
  order_.resize(turns.size());
  for (uint32_t i = 0; i < turns.size(); ++i) order_[bucket_ends_[buckets_[i]]++] = i;
}

}  // namespace noma
