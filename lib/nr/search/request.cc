#include "lib/nr/search/request.h"

#include <algorithm>
#include <cmath>

#include "lib/nr/transport_block.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

// The gap to capacity and a usual margin, together.
constexpr float kGapAndMargin = 2;

// Sets required_bits_per_slot and is_deadline_critical. They stay unset if even the widest grant is
// far too small to meet the deadlines.
void SetRequiredRate(const NrSlot& slot, const NrCandidate& candidate, Request& request) {
  const int useful_prbs = request.useful_prbs;
  constexpr float kReserve = 2;  // For retransmissions, and for slots that go to others.
  const auto per_slot = [](int bits, int slots) {
    return static_cast<float>(bits) / static_cast<float>(slots);
  };
  const float least_bits = std::max(per_slot(candidate.head_bits, candidate.slots_left),
                                    per_slot(candidate.bits, candidate.tail_slots_left));
  if (candidate.is_retransmission() || kReserve * least_bits < 24) return;  // Any block will do.
  const GroupShape widest{useful_prbs};
  const float sinr = candidate.snr / (slot.link.Margin(1) * useful_prbs);
  const int most_bits =
      slot.rates.At(widest, std::max(slot.rates.HighestAt(widest, sinr), slot.rates.min_mcs()))
          .tbs_bits;
  if (least_bits > kReserve * most_bits || (slot.is_overloaded && candidate.bits > most_bits))
    return;
  request.is_deadline_critical =
      candidate.bits > 3 * most_bits && 1.5F * kReserve * least_bits > most_bits;
  request.required_bits_per_slot = static_cast<int>(std::min<float>(
      {kReserve * least_bits, static_cast<float>(most_bits), static_cast<float>(candidate.bits)}));
}

// About 1 for a device that reaches the highest MCS, and more for a weaker one. A long packet's
// value is proportional to the area that it would take alone. A short packet takes one position in
// a group whatever its rate, so its value depends less on the SNR.
float ValuePerBit(const RateTable& rates, float snr, int bits) {
  constexpr float kRateWeightOfShort = 1.5F;
  constexpr float kLongPacketBits = 4000;
  const float per_rate = 1 / FastLog2(1 + std::max(snr / kGapAndMargin, 0.1F));
  const float top_rate = static_cast<float>(rates.At({}, rates.max_mcs()).tbs_bits) /
                         static_cast<float>(rates.elements({}));
  const float of_short =
      (1 + kRateWeightOfShort * per_rate) * top_rate / (top_rate + kRateWeightOfShort);
  const float of_long = std::max(top_rate * per_rate, 1.0F);
  return of_short +
         std::min(static_cast<float>(bits) * (1 / kLongPacketBits), 1.0F) * (of_long - of_short);
}

}  // namespace

int FittingPrbs(const NrSlot& slot, const NrCandidate& candidate, bool is_half_slot, int bits,
                int max_prbs) {
  const RateTable& rates = slot.rates;
  const float snr = candidate.snr / (slot.link.decoder_loss * kGapAndMargin);
  const GroupShape one_prb{1, is_half_slot};
  const int top_bits = rates.At(one_prb, rates.max_mcs()).tbs_bits;
  const float bits_per_element =
      static_cast<float>(bits + CrcBits(bits)) / static_cast<float>(rates.elements(one_prb));
  for (int prbs = (bits + top_bits - 1) / top_bits; prbs <= max_prbs;) {
    const float needed_prbs = bits_per_element / FastLog2(1 + snr / static_cast<float>(prbs));
    if (needed_prbs <= static_cast<float>(prbs)) return prbs;
    if (needed_prbs > static_cast<float>(max_prbs)) break;
    prbs = static_cast<int>(needed_prbs) + 1;
  }
  return 0;
}

void MakeRequest(const NrSlot& slot, const NrCandidate& candidate, const NrConfig& nr,
                 Request& request) {
  const float snr = candidate.snr / slot.link.decoder_loss;
  constexpr float kLeastUsefulSnr = 0.4F;
  request = {.candidate = &candidate};
  request.useful_prbs =
      static_cast<int>(std::clamp<float>(snr * (1 / kLeastUsefulSnr) + 0.5F, 1, nr.prbs));
  request.area_alone = static_cast<float>(request.useful_prbs);
  for (const bool is_half_slot : {false, true}) {
    if (is_half_slot && !nr.half_slots) continue;
    const int prbs =
        FittingPrbs(slot, candidate, is_half_slot, candidate.bits, request.useful_prbs);
    request.fitting_prbs[is_half_slot] = prbs;
    if (prbs > 0)
      request.area_alone = std::min(request.area_alone, GroupShape{prbs, is_half_slot}.area());
  }
  if (candidate.is_retransmission()) request.area_alone = candidate.failed_shape.area();
  request.is_bulk = !candidate.is_retransmission() && request.fitting_prbs[0] == 0 &&
                    candidate.bits > slot.rates.At({nr.prbs}, slot.rates.min_mcs()).tbs_bits;
  SetRequiredRate(slot, candidate, request);
  request.quota_weight = request.area_alone;
  request.value_per_bit = ValuePerBit(slot.rates, snr, candidate.bits);
}

}  // namespace noma
