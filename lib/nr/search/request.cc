#include "lib/nr/search/request.h"

#include <algorithm>
#include <cmath>

#include "lib/nr/search/tune.h"
#include "lib/nr/transport_block.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

// The gap to capacity and a usual margin, together.
constexpr float kGapAndMargin = 2;

}  // namespace

int FittingPrbs(const NrSlot& slot, const NrCandidate& candidate, bool is_half_slot, int bits,
                int max_prbs) {
  const RateTable& rates = slot.rates;
  const double snr = candidate.snr / (slot.link.decoder_loss() * kGapAndMargin);
  const GroupShape one_prb{1, is_half_slot};
  const double top_bits = rates.At(one_prb, rates.max_mcs()).tbs_bits;
  for (int prbs = static_cast<int>(std::ceil(bits / top_bits)); prbs <= max_prbs;) {
    const double bits_per_prb = rates.elements(one_prb) * Log2(1 + snr / prbs);
    const double needed_prbs = std::ceil((bits + CrcBits(bits)) / bits_per_prb);
    if (needed_prbs <= prbs) return prbs;
    if (needed_prbs > max_prbs) break;
    prbs = static_cast<int>(needed_prbs);
  }
  return 0;
}

Request MakeRequest(const NrSlot& slot, int index, const NrConfig& nr) {
  const NrCandidate& candidate = slot.candidates[index];
  const float snr = candidate.snr / slot.link.decoder_loss();
  constexpr float kLeastUsefulSnr = 0.4F;
  Request request{.candidate = index};
  request.useful_prbs =
      static_cast<int>(std::clamp<float>(std::round(snr / kLeastUsefulSnr), 1, nr.prbs));
  request.area_alone = static_cast<float>(request.useful_prbs);
  for (const bool is_half_slot : {false, true}) {
    if (is_half_slot && !nr.half_slots) continue;
    const int prbs =
        FittingPrbs(slot, candidate, is_half_slot, candidate.bits, request.useful_prbs);
    request.fitting_prbs[is_half_slot] = prbs;
    if (prbs > 0)
      request.area_alone = std::min(request.area_alone, GroupShape{prbs, is_half_slot}.area());
  }
  if (candidate.retransmission) request.area_alone = candidate.retransmission->last_shape.area();
  request.is_bulk = !candidate.retransmission && request.fitting_prbs[0] == 0 &&
                    candidate.bits > slot.rates.At({nr.prbs}, slot.rates.min_mcs()).tbs_bits;
  request.claim = request.area_alone;
  const double bits_per_element = Log2(1 + std::max(snr / kGapAndMargin, 0.1F));
  request.value_per_bit = static_cast<float>(1 + TUNE(PRICE, 1) / bits_per_element);
  return request;
}

float ValueOfBlock(const NrCandidate& candidate, const Request& request, int tbs_bits) {
  // What another grant for the same data would cost, in bits.
  const float kGrantBits = TUNE(GRANT, 40);
  if (candidate.retransmission) {
    return request.value_per_bit * (candidate.retransmission->missing_bits + TUNE(RGRANT, 40));
  }
  const int pieces = (candidate.bits + tbs_bits - 1) / tbs_bits;
  const auto bits = static_cast<float>(candidate.bits);
  return request.value_per_bit *
         (pieces == 1 ? bits + kGrantBits : bits / static_cast<float>(pieces));
}

}  // namespace noma
