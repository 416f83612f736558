// A shortlisted device, with what it needs and what serving it is worth.
#pragma once

#include <array>

#include "lib/nr/policy.h"

namespace noma {

struct Request {
  int candidate = 0;
  // The width at which it could send all it has alone, in a whole slot and in half of one; or 0.
  std::array<int, 2> fitting_prbs{};
  int useful_prbs = 1;  // Spreading its power any wider carries little more.
  int timely_bits =
      0;  // A grant of this size in every slot meets its deadlines, with some reserve.
  float area_alone = 0;  // What it can use of this slot.
  float claim = 0;       // Its quota is in proportion to this.
  float shortfall = 1;   // As in Priority.
  // A weak device's bits are worth more, since they would take more area later.
  float value_per_bit = 0;
  bool is_bulk = false;  // No grant can carry all it has.
  // Its deadlines need most of what it can send, slot after slot, so it shares with nobody.
  bool is_pressed = false;
  bool is_taken = false;
};

// Roughly the least width at which the candidate can send `bits` alone, or 0 if that is too wide.
int FittingPrbs(const NrSlot& slot, const NrCandidate& candidate, bool is_half_slot, int bits,
                int max_prbs);

Request MakeRequest(const NrSlot& slot, int index, const NrConfig& nr);

// What a block of `tbs_bits` is worth if it decodes. A packet cut into n pieces takes n grants,
// however small the last, so a piece is worth an n-th.
float ValueOfBlock(const NrCandidate& candidate, const Request& request, int tbs_bits);

}  // namespace noma
