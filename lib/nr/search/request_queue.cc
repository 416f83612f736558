#include "lib/nr/search/request_queue.h"

#include <algorithm>
#include <array>
#include <bit>

#include <hwy/contrib/sort/vqsort.h>

#include "lib/base/check.h"

namespace noma {
namespace {

bool HasAbsolutePriority(const NrCandidate& candidate) {
  constexpr int kShortPacketBits = 4096;
  const bool is_remainder = candidate.head_granted_bits > 0 &&
                            candidate.bits == candidate.head_bits &&
                            candidate.bits + candidate.head_granted_bits <= kShortPacketBits;
  return !candidate.is_failing && (candidate.is_retransmission() || is_remainder);
}

// A sort key that is lower for a higher rank. Apart from the sign, floats have the same order as
// their bit patterns.
uint32_t OrderOf(const NrCandidate& candidate, float rank) {
  const auto bits = std::bit_cast<uint32_t>(rank);
  const uint32_t falling = bits >> 31 != 0 ? bits : ~bits & INT32_MAX;
  return uint32_t{!HasAbsolutePriority(candidate)} << 31 | falling >> 1;
}

// A sort key that rises with recent bits / weight. A float's bit pattern is nearly linear in its
// logarithm, so exponential decay becomes a subtraction.
uint32_t ServedOrderOf(const NrCandidate& candidate) {
  constexpr auto kFadePerSlot = static_cast<int64_t>((1 << 23) / kRecentBitsHalfLifeSlots);
  const auto bits = std::bit_cast<int32_t>(candidate.recent_bits_at_grant / candidate.weight);
  return std::max<int64_t>(bits - kFadePerSlot * candidate.idle_slots, 0) << 1;
}

// Drops most of the keys that are not among the `count` lowest, using a bound estimated from a
// sample. It may drop none.
void Preselect(std::vector<uint64_t>& keys, size_t count) {
  constexpr size_t kSample = 64;
  const size_t place = 3 * count * kSample / (2 * keys.size()) + 4;
  if (keys.size() < 4 * kSample || place >= kSample / 2) return;
  std::array<uint64_t, kSample> sample;
  for (size_t i = 0; i < kSample; ++i) sample[i] = keys[i * keys.size() / kSample];
  std::ranges::nth_element(sample, sample.begin() + place);
  const uint64_t bound = sample[place] | UINT32_MAX;  // Ties stay together.

  size_t kept = 0;
  for (uint64_t& key : keys) {
    const bool is_kept = key <= bound;
    std::swap(key, keys[kept]);
    kept += is_kept ? 1 : 0;
  }
  if (kept >= count) keys.resize(kept);
}

// A bulk request's quota is proportional to its weight and to the eighth power of its deficit,
// both relative to the first bulk request.
float BulkQuotaWeight(const Request& request, const Request& first) {
  const float ratio = std::clamp(request.service_deficit / first.service_deficit, 0.25F, 2.0F);
  const float squared = ratio * ratio;
  return request.area_alone * (request.candidate->weight / first.candidate->weight) *
         (squared * squared) * (squared * squared);
}

}  // namespace

RequestQueue::RequestQueue(const NrConfig& nr, Ranking ranking, int capacity)
    : nr_(nr),
      ranking_(std::move(ranking)),
      sorter_(std::make_unique<hwy::Sorter>()),
      requests_(capacity) {}

RequestQueue::~RequestQueue() = default;

void RequestQueue::StartSlot(const NrSlot& slot) {
  slot_ = &slot;
  priorities_.resize(slot.candidates.size());
  ranking_(slot, priorities_);
  size_ = static_cast<int>(std::min(slot.candidates.size(), requests_.size()));
  SortBest();
  made_ = 0;
  first_bulk_ = nullptr;
  demand_ = {};
  demand_end_ = 0;
  demand_count_ = 0;
}

void RequestQueue::SortBest() {
  const std::span<const NrCandidate> candidates = slot_->candidates;
  keys_.resize(candidates.size());
  for (size_t i = 0; i < keys_.size(); ++i) {
    keys_[i] = uint64_t{OrderOf(candidates[i], priorities_[i].rank)} << 32 | i;
  }
  Preselect(keys_, size_);

  // The bits between the order and the candidate break ties, so that no id or row is favoured.
  candidate_mask_ = std::bit_ceil(candidates.size()) - 1;
  for (uint64_t& key : keys_) {
    key |= ServedOrderOf(candidates[key & candidate_mask_]) & ~candidate_mask_;
  }
  (*sorter_)(keys_.data(), keys_.size(), hwy::SortAscending());
}

void RequestQueue::MakeNext() {
  const size_t candidate = keys_[made_] & candidate_mask_;
  Request& request = requests_[made_++];
  MakeRequest(*slot_, slot_->candidates[candidate], nr_, request);
  request.service_deficit = priorities_[candidate].service_deficit;
  if (!request.is_bulk) return;
  if (first_bulk_ == nullptr) first_bulk_ = &request;
  request.quota_weight = BulkQuotaWeight(request, *first_bulk_);
}

void RequestQueue::Take(int index) {
  NOMA_DCHECK(index < made_ && !requests_[index].is_taken);
  if (index < demand_end_) Count(requests_[index], -1);
  requests_[index].is_taken = true;
}

const RequestQueue::Demand& RequestQueue::DemandOf(int grants) {
  // With this many requests the quotas are negligible, so the sum can stop.
  const int ample_count = 2 * nr_.prbs + 64;
  demand_.is_truncated = false;
  while (demand_count_ > grants) Count(requests_[--demand_end_], -1);
  while (demand_count_ < grants && demand_end_ < size_) {
    demand_.is_truncated =
        demand_count_ >= ample_count && demand_.area >= kCongestedSlots * nr_.prbs;
    if (demand_.is_truncated) break;
    Count((*this)[demand_end_++], 1);
  }
  return demand_;
}

void RequestQueue::Count(const Request& request, int sign) {
  if (request.is_taken) return;
  demand_.area += sign * double{request.area_alone};
  demand_.quota_weights += sign * double{request.quota_weight};
  demand_count_ += sign;
}

}  // namespace noma
