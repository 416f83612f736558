// The interface of an NR policy. It is called once for each uplink slot that has a candidate, and
// may keep state between calls.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/nr/link_model.h"
#include "lib/nr/messages.h"
#include "lib/nr/rate_table.h"

namespace noma {

inline constexpr float kRecentBitsHalfLifeSlots = 700;

// A device that can be granted in this slot.
struct NrCandidate {
  DeviceId device = 0;
  float power_dbm = 0;        // Its own choice, and the most that a grant may ask for.
  float snr = 0;              // Linear, on one PRB at that power, with the learned offsets.
  int bits = 0;               // All that it has waiting, or the size of the block to repeat.
  int head_bits = 0;          // What is left of its oldest packet.
  int head_granted_bits = 0;  // What earlier grants took of that packet.
  int slots_left = 1;         // Uplink slots in which that packet can be sent, this one included.
  int tail_slots_left = 1;    // The same for its newest packet.
  float weight = 1;
  int idle_slots = 0;  // Since its last grant.
  float recent_bits_at_grant = 0;
  bool can_repeat = true;   // A failure would leave time and a HARQ attempt for a retransmission.
  bool is_failing = false;  // Its last transmissions failed, so it should not share a group.

  // For a retransmission: the estimated information that the decoder still lacks, and the size of
  // the failed transmission. The device can send nothing else in this slot.
  float missing_bits = 0;
  GroupShape failed_shape;

  bool is_retransmission() const { return missing_bits > 0; }
  // The new data granted to it, decayed with a half-life of kRecentBitsHalfLifeSlots.
  float recent_bits() const {
    return recent_bits_at_grant *
           FastExp2(static_cast<float>(idle_slots) * (-1 / kRecentBitsHalfLifeSlots));
  }
};

inline GroupShape ShapeOf(const NrResource& resource) {
  return {resource.prb_count, resource.symbol_count < kSymbolsPerSlot};
}

// The candidate's Rate. For a retransmission, the threshold is that of the missing bits only.
inline Rate RateFor(const NrCandidate& candidate, const RateTable& rates, GroupShape shape,
                    int mcs) {
  return candidate.is_retransmission() ? rates.ForMissingBits(shape, mcs, candidate.missing_bits)
                                       : rates.At(shape, mcs);
}

struct NrSlot {
  std::span<const NrCandidate> candidates;
  const RateTable& rates;
  const LinkForecast& link;
  bool has_harq = true;  // max_transmissions and the delay budget both allow a retransmission.
  bool is_overloaded = false;  // A large share of the recent data was discarded unsent.
};

// One member of a group.
struct NrAssignment {
  int candidate = 0;  // An index into NrSlot::candidates.
  NrResource resource;
  int decode_order = 0;  // 0 starts a group.
  int mcs = 0;
  float power_dbm = 0;
};

class NrPolicy {
 public:
  virtual ~NrPolicy() = default;

  // Appends the slot's groups, each in decoding order. They must obey the rules in docs/nr.md.
  virtual void Schedule(const NrSlot& slot, std::vector<NrAssignment>& assignments) = 0;
};

}  // namespace noma
