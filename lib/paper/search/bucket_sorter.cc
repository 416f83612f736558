#include "lib/paper/search/bucket_sorter.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace noma {
namespace {

constexpr size_t kBucketsPerCandidate = 2;
constexpr uint32_t kMostToSortByInsertion = 16;

}  // namespace

void BucketSorter::Reserve(size_t candidates) {
  buckets_.reserve(candidates);
  bucket_ends_.reserve(candidates * kBucketsPerCandidate + 1);
  order_.reserve(candidates);
}

std::span<const uint32_t> BucketSorter::Sort(const LinkBudgets& candidates,
                                             std::span<const DeviceId> ids) {
  if (candidates.size() == 0) return {};
  Distribute(candidates.order_key);
  const auto tie_break = [&](uint32_t i) {
    return std::pair(candidates.max_interference[i] + candidates.min_power[i],
                     ids[candidates.row[i]]);
  };
  const auto precedes = [&](uint32_t a, uint32_t b) {
    if (candidates.order_key[a] == candidates.order_key[b]) return tie_break(a) < tie_break(b);
    return candidates.order_key[a] < candidates.order_key[b];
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
    const uint32_t candidate = order_[next];
    size_t at = next;
    for (; at > 0 && precedes(candidate, order_[at - 1]); --at) order_[at] = order_[at - 1];
    order_[at] = candidate;
  }
  return order_;
}

void BucketSorter::Distribute(std::span<const double> keys) {
  double lowest = keys.front();
  double highest = lowest;
  for (const double key : keys) {
    lowest = std::min(lowest, key);
    highest = std::max(highest, key);
  }
  const size_t bucket_count = keys.size() * kBucketsPerCandidate;
  const double scale = highest > lowest ? (bucket_count - 1.0) / (highest - lowest) : 0;
  buckets_.resize(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    buckets_[i] = static_cast<int32_t>((keys[i] - lowest) * scale);
  }

  // Each entry starts at its bucket's beginning and reaches the end as the bucket fills.
  bucket_ends_.assign(bucket_count + 1, 0);
  for (const uint32_t bucket : buckets_) ++bucket_ends_[bucket + 1];
  std::partial_sum(bucket_ends_.begin(), bucket_ends_.end(), bucket_ends_.begin());
  order_.resize(keys.size());
  for (uint32_t i = 0; i < keys.size(); ++i) order_[bucket_ends_[buckets_[i]]++] = i;
}

}  // namespace noma
