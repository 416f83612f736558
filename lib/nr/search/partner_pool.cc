#include "lib/nr/search/partner_pool.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "lib/radio/units.h"

namespace noma {
namespace {

constexpr int32_t kPlaceMask = kPartnerPoolSize - 1;
constexpr float kDiscountPerRank = 0.002F;  // Of two partners nearly alike, the more urgent wins.

// Within 0.01 for x of 1 or more, which is enough to compare candidates.
float RoughLog2(float x) {
  const auto bits = std::bit_cast<int32_t>(x);
  const auto fraction = static_cast<float>(bits & 0x7fffff) * 0x1p-23F;
  return static_cast<float>(bits) * 0x1p-23F - 127 + 0.346F * fraction * (1 - fraction);
}

// Positive floats are ordered as their bits are.
int32_t KeyOfValue(float value, int place) {
  return (std::bit_cast<int32_t>(value) & ~kPlaceMask) | place;
}

}  // namespace

std::optional<int> WholeMcs(const NrCandidate& candidate, const RateTable& rates,
                            GroupShape shape) {
  if (candidate.retransmission) return rates.WithSize(shape, candidate.bits);
  const int mcs = rates.LowestHolding(shape, candidate.bits);
  return mcs <= rates.max_mcs() ? std::optional(mcs) : std::nullopt;
}

Rate RateFor(const NrCandidate& candidate, const RateTable& rates, GroupShape shape, int mcs) {
  return candidate.retransmission
             ? rates.ForMissingBits(shape, mcs, candidate.retransmission->missing_bits)
             : rates.At(shape, mcs);
}

void PartnerPool::StartSlot(const NrSlot& slot, std::span<const Request> requests) {
  slot_ = &slot;
  requests_ = requests;
  next_request_ = 0;
  for (ShapeColumns* columns : shapes_in_use_) *columns = {};
  shapes_in_use_.clear();
  for (int place = 0; place < kPartnerPoolSize; ++place) Seat(place);
}

void PartnerPool::Refill(const Request& anchor) {
  constexpr float kLeastShortfallShare = 0.97F;
  const float least_shortfall = anchor.is_bulk ? kLeastShortfallShare * anchor.shortfall : 0;
  for (int place = 0; place < kPartnerPoolSize; ++place) {
    if (keys_[place] != 0 && requests_[request_of_[place]].is_taken) Seat(place);
    eligible_keys_[place] = keys_[place];
    if (keys_[place] == 0) continue;
    const Request& request = requests_[request_of_[place]];
    if (request.is_bulk && request.shortfall < least_shortfall) eligible_keys_[place] = 0;
  }
}

void PartnerPool::Seat(int place) {
  keys_[place] = 0;
  for (ShapeColumns* columns : shapes_in_use_) columns->known_places &= ~(uint64_t{1} << place);
  while (next_request_ < requests_.size() && keys_[place] == 0) {
    const int index = static_cast<int>(next_request_++);
    const Request& request = requests_[index];
    const NrCandidate& candidate = slot_->candidates[request.candidate];
    if (request.is_taken || request.is_pressed || candidate.is_failing) continue;
    request_of_[place] = index;
    snrs_[place] = candidate.snr;
    const float rank_discount = 1 / (1 + kDiscountPerRank * static_cast<float>(index));
    values_per_bit_[place] = candidate.retransmission ? 0 : request.value_per_bit * rank_discount;
    bits_[place] = static_cast<float>(candidate.bits);
    keys_[place] =
        KeyOfValue(ValueOfBlock(candidate, request, candidate.bits) * rank_discount, place);
  }
}

const PartnerPool::ShapeColumns& PartnerPool::ColumnsOf(GroupShape shape) {
  ShapeColumns& columns = by_shape_[2 * (shape.prbs - 1) + (shape.is_half_slot ? 1 : 0)];
  if (!std::exchange(columns.is_in_use, true)) shapes_in_use_.push_back(&columns);
  for (uint64_t unknown = ~columns.known_places; unknown != 0; unknown &= unknown - 1) {
    const int place = std::countr_zero(unknown);
    columns.thresholds[place] = kInfinity;
    if (keys_[place] == 0) continue;
    const NrCandidate& candidate = slot_->candidates[requests_[request_of_[place]].candidate];
    if (const std::optional<int> mcs = WholeMcs(candidate, slot_->rates, shape)) {
      columns.mcs[place] = *mcs;
      columns.thresholds[place] = RateFor(candidate, slot_->rates, shape, *mcs).threshold;
    }
  }
  columns.known_places = UINT64_MAX;
  return columns;
}

std::optional<PartnerPool::Partner> PartnerPool::BestWhole(const Query& query,
                                                           const Opening& opening) {
  const ShapeColumns& columns = ColumnsOf(query.shape);
  const float signal_per_snr = 1 / static_cast<float>(query.shape.prbs);
  const float floor = query.margin * opening.floor;
  const float echo = query.margin * opening.echo;
  int32_t best_key = 0;
  for (int place = 0; place < kPartnerPoolSize; ++place) {
    const float max_signal = snrs_[place] * signal_per_snr;
    const float signal = std::min(max_signal, opening.ceiling);
    const int32_t fits =
        static_cast<int32_t>(columns.thresholds[place] * (floor + echo * signal) <= signal) &
        static_cast<int32_t>(max_signal * query.min_power_share <= signal);
    best_key = std::max(best_key, visible_keys_[place] & -fits);
  }
  if (best_key == 0) return std::nullopt;
  const int place = best_key & kPlaceMask;
  return Partner{place, request_of_[place], columns.mcs[place], std::bit_cast<float>(best_key)};
}

std::optional<PartnerPool::Partner> PartnerPool::BestPiece(const Query& query,
                                                           const Opening& opening) const {
  const RateTable& rates = slot_->rates;
  const float signal_per_snr = 1 / static_cast<float>(query.shape.prbs);
  const Rate& lowest = rates.At(query.shape, rates.min_mcs());
  if (opening.ceiling <= 0 || opening.SinrAt(opening.ceiling) < query.margin * lowest.threshold) {
    return std::nullopt;
  }
  constexpr float kTypicalGap = 1.5F;
  const float per_sinr = 1 / (query.margin * kTypicalGap);
  const auto elements = static_cast<float>(rates.elements(query.shape));
  int32_t best_key = 0;
  for (int place = 0; place < kPartnerPoolSize; ++place) {
    const float max_signal = snrs_[place] * signal_per_snr;
    const float signal = std::min(max_signal, opening.ceiling);
    const float bits = elements * RoughLog2(1 + per_sinr * opening.SinrAt(signal));
    const int32_t fits = static_cast<int32_t>(max_signal * query.min_power_share <= signal) &
                         static_cast<int32_t>(visible_keys_[place] != 0);
    const float value = values_per_bit_[place] * std::min(bits, bits_[place]);
    best_key = std::max(best_key, KeyOfValue(value, place) & -fits);
  }
  if (best_key <= kPlaceMask) return std::nullopt;

  const int place = best_key & kPlaceMask;
  const Request& request = requests_[request_of_[place]];
  const NrCandidate& candidate = slot_->candidates[request.candidate];
  const float sinr = opening.SinrAt(std::min(snrs_[place] * signal_per_snr, opening.ceiling));
  const int highest = rates.HighestAt(query.shape, sinr / query.margin);
  if (highest < rates.min_mcs()) return std::nullopt;
  const int mcs = McsOfEqualPieces(rates, query.shape, candidate.bits, highest);
  return Partner{place, request_of_[place], mcs,
                 ValueOfBlock(candidate, request, rates.At(query.shape, mcs).tbs_bits)};
}

int McsOfEqualPieces(const RateTable& rates, GroupShape shape, int bits, int highest_mcs) {
  const int tbs_bits = rates.At(shape, highest_mcs).tbs_bits;
  const int pieces = (bits + tbs_bits - 1) / tbs_bits;
  return rates.LowestHolding(shape, (bits + pieces - 1) / pieces);
}

}  // namespace noma
