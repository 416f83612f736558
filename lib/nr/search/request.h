// A shortlisted device, with what it needs and what serving it is worth.
#pragma once

#include <array>

#include "lib/nr/policy.h"

namespace noma {

struct Request {
  const NrCandidate* candidate = nullptr;
  // The width at which it could send all it has alone, in a whole slot and in half of one; or 0.
  std::array<int, 2> fitting_prbs{};
  int useful_prbs = 1;  // Spreading its power any wider carries little more.
  // A grant of this size in every slot meets its deadlines, with some reserve.
  int timely_bits = 0;
  float area_alone = 0;  // What it can use of this slot.
  float claim = 0;       // Its quota is in proportion to this.
  float shortfall = 1;   // As in Priority.
  // A weak device's bits are worth more, since they would take more area later.
  float value_per_bit = 0;
  bool is_bulk = false;  // No grant can carry all it has.
  // Its deadlines need most of what it can send, slot after slot, so it shares with nobody.
  bool is_pressed = false;
  bool is_taken = false;
  int8_t place = -1;  // In the PartnerPool, if it is there.
};

// Roughly the least width at which the candidate can send `bits` alone, or 0 if that is too wide.
int FittingPrbs(const NrSlot& slot, const NrCandidate& candidate, bool is_half_slot, int bits,
                int max_prbs);

// In place, since copying a struct that was just written field by field stalls the processor.
void MakeRequest(const NrSlot& slot, const NrCandidate& candidate, const NrConfig& nr,
                 Request& request);

// What a block of `tbs_bits` is worth if it decodes. A packet cut into n pieces takes n grants,
// however small the last, so a piece is worth an n-th.
inline float ValueOfBlock(const Request& request, int tbs_bits) {
  // What another grant for the same data would cost, in bits. A repeat has no CRC of its own.
  constexpr float kGrantBits = 60;
  constexpr float kRepeatGrantBits = 30;
  const NrCandidate& candidate = *request.candidate;
  if (candidate.is_retransmission()) {
    return request.value_per_bit * (candidate.missing_bits + kRepeatGrantBits);
  }
  const int pieces = (candidate.bits + tbs_bits - 1) / tbs_bits;
  const auto bits = static_cast<float>(candidate.bits);
  return request.value_per_bit *
         (pieces == 1 ? bits + kGrantBits : bits / static_cast<float>(pieces));
}

// The lowest MCS that carries `bits` in as few pieces as `highest_mcs` does.
inline int McsOfEqualPieces(const RateTable& rates, GroupShape shape, int bits, int highest_mcs) {
  const int tbs_bits = rates.At(shape, highest_mcs).tbs_bits;
  const int pieces = (bits + tbs_bits - 1) / tbs_bits;
  return rates.LowestHolding(shape, (bits + pieces - 1) / pieces);
}

}  // namespace noma
