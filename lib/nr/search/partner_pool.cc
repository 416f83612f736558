#include "lib/nr/search/partner_pool.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace noma {
namespace {

constexpr float kDiscountPerRank = 0.002F;  // Breaks near-ties in favour of the higher rank.

// A refill invalidates the cached rates of every shape, so it is done only when this many places
// are free.
constexpr int kPlacesPerRefill = 16;

}  // namespace

void PartnerPool::StartSlot(const NrSlot& slot) {
  slot_ = &slot;
  next_request_ = 0;
  free_places_ = UINT64_MAX;
  keys_ = columns_.keys = {};
}

void PartnerPool::Remove(const Request& request) {
  if (request.place < 0) return;
  free_places_ |= uint64_t{1} << request.place;
  keys_[request.place] = columns_.keys[request.place] = 0;
}

void PartnerPool::PrepareFor(const Request& anchor) {
  if (std::popcount(free_places_) >= kPlacesPerRefill && next_request_ < requests_.size()) Refill();
  if (std::exchange(hides_bulk_, anchor.is_bulk)) columns_.keys = keys_;
  if (!anchor.is_bulk) return;
  constexpr float kLeastDeficitShare = 0.97F;
  for (int place = 0; place < kPartnerPoolSize; ++place) {
    if (keys_[place] == 0) continue;
    const Request& request = requests_[request_of_[place]];
    if (request.is_bulk && request.service_deficit < kLeastDeficitShare * anchor.service_deficit)
      Hide(place);
  }
}

void PartnerPool::Refill() {
  ++refills_;
  for (; free_places_ != 0 && next_request_ < requests_.size(); ++next_request_) {
    const Request& request = requests_[next_request_];
    if (request.is_taken || request.is_deadline_critical || request.candidate->is_failing) continue;
    Insert(std::countr_zero(free_places_), next_request_);
    free_places_ &= free_places_ - 1;
  }
}

void PartnerPool::Insert(int place, int index) {
  Request& request = requests_[index];
  const NrCandidate& candidate = *request.candidate;
  const float rank_discount = 1 / (1 + kDiscountPerRank * static_cast<float>(index));
  request.place = static_cast<int8_t>(place);
  request_of_[place] = index;
  columns_.snrs[place] = candidate.snr;
  columns_.bits[place] = candidate.bits;
  columns_.missing_bits[place] = candidate.missing_bits;
  columns_.values_per_bit[place] =
      candidate.is_retransmission() ? 0 : request.value_per_bit * rank_discount;
  keys_[place] = columns_.keys[place] =
      KeyOfValue(ValueOfBlock(request, candidate.bits) * rank_discount, place);
}

std::optional<PartnerPool::Partner> PartnerPool::Best(const PartnerQuery& query) {
  ShapeRates& whole = by_shape_[query.shape.index()];
  if (std::exchange(whole.refill, refills_) != refills_) {
    FindWholeRates(columns_, slot_->rates, query.shape, whole.rates);
  }
  const auto [as_first, as_last] = FindWholePartners(columns_, whole.rates, query);
  if (const PartnerKey key = std::max(as_first, as_last); key != 0) {
    const int place = PlaceOf(key);
    return Partner{place, request_of_[place], whole.rates.mcs[place], as_first > as_last};
  }
  const Segment first = BestSegment(query, /*goes_first=*/true);
  const Segment last = BestSegment(query, /*goes_first=*/false);
  if (first.value == 0 && last.value == 0) return std::nullopt;
  return first.value > last.value ? first.partner : last.partner;
}

// The value is 0 if no partner can send a segment.
PartnerPool::Segment PartnerPool::BestSegment(const PartnerQuery& query, bool goes_first) {
  const RateTable& rates = slot_->rates;
  const JoinLimits& limits = goes_first ? query.as_first : query.as_last;
  const Rate& lowest = rates.At(query.shape, rates.min_mcs());
  if (limits.signal_limit <= 0 ||
      limits.SinrAt(limits.signal_limit) < query.margin * lowest.threshold) {
    return {};
  }
  const PartnerKey key = FindSegmentPartner(columns_, rates.elements(query.shape), query, limits);
  if (key == 0) return {};

  const int place = PlaceOf(key);
  const float max_signal = columns_.snrs[place] / static_cast<float>(query.shape.prbs);
  const float sinr = limits.SinrAt(std::min(max_signal, limits.signal_limit));
  const int highest = rates.HighestAt(query.shape, sinr / query.margin);
  if (highest < rates.min_mcs()) return {};
  const int mcs = McsOfEqualSegments(rates, query.shape, columns_.bits[place], highest);
  return {{place, request_of_[place], mcs, goes_first},
          ValueOfBlock(requests_[request_of_[place]], rates.At(query.shape, mcs).tbs_bits)};
}

}  // namespace noma
