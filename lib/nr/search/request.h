// A highly ranked candidate, with estimates of the PRBs that it needs and the value of serving it.
#pragma once

#include <array>

#include "lib/base/check.h"
#include "lib/nr/policy.h"

namespace noma {

struct Request {
  const NrCandidate* candidate = nullptr;
  // The PRBs that it needs to send all its data alone, in a whole slot and in a half slot. 0 if no
  // width is enough.
  std::array<int, 2> fitting_prbs{};
  int useful_prbs = 1;  // Spreading its power any wider carries little more.
  // A grant of this size in every slot meets its deadlines, with some reserve.
  int required_bits_per_slot = 0;
  float area_alone = 0;       // The area that it would use in this slot if it were alone.
  float quota_weight = 0;     // Its quota is in proportion to this.
  float service_deficit = 1;  // As in Priority.
  // A weak device's bits are worth more, since they would take more area later.
  float value_per_bit = 0;
  bool is_bulk = false;  // It has more data than one grant can carry.
  // Its deadlines need nearly its highest rate in every slot, so it is never grouped.
  bool is_deadline_critical = false;
  bool is_taken = false;
  int8_t place = -1;  // In the PartnerPool, if it is there.
};

// Roughly the least width at which the candidate can send `bits` alone, or 0 if that is too wide.
int FittingPrbs(const NrSlot& slot, const NrCandidate& candidate, bool is_half_slot, int bits,
                int max_prbs);

// Fills `request` in place, since copying a struct just after writing its fields stalls the
// processor.
void MakeRequest(const NrSlot& slot, const NrCandidate& candidate, const NrConfig& nr,
                 Request& request);

// The value of a block of `tbs_bits` if it decodes, which is what the search maximises: the data
// bits times value_per_bit. Data split into n segments takes n grants however small the last is, so
// each segment has 1/n of the value.
inline float ValueOfBlock(const Request& request, int tbs_bits) {
  NOMA_DCHECK(tbs_bits > 0);
  // The overhead of a further grant, in bits, which a block that completes the data saves. It is
  // less for a retransmission, which adds no CRC.
  constexpr float kGrantBits = 60;
  constexpr float kRepeatGrantBits = 30;
  const NrCandidate& candidate = *request.candidate;
  if (candidate.is_retransmission()) {
    return request.value_per_bit * (candidate.missing_bits + kRepeatGrantBits);
  }
  const int segments = (candidate.bits + tbs_bits - 1) / tbs_bits;
  const auto bits = static_cast<float>(candidate.bits);
  return request.value_per_bit *
         (segments == 1 ? bits + kGrantBits : bits / static_cast<float>(segments));
}

// The lowest MCS that carries `bits` in as few segments as `highest_mcs` does.
inline int McsOfEqualSegments(const RateTable& rates, GroupShape shape, int bits, int highest_mcs) {
  const int tbs_bits = rates.At(shape, highest_mcs).tbs_bits;
  const int segments = (bits + tbs_bits - 1) / tbs_bits;
  return rates.LowestHolding(shape, (bits + segments - 1) / segments);
}

}  // namespace noma
