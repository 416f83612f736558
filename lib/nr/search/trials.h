// What the search tries for an anchor: a few widths, and in each a few rates.
#pragma once

#include <cstdint>

#include <absl/container/inlined_vector.h>

#include "lib/nr/search/request.h"

namespace noma {

struct SearchLimits {
  int max_group = 1;
  float quota_per_claim = 0;
  // From 0 to 1. At 0 area is to spare and a failure costs delay; at 1 it costs only area.
  float congestion = 0;
};

// One way to start a group. The search adds the partners.
class Trial {
 public:
  Trial() = default;
  // The anchor's rates are tried in up to 8 steps, from the highest down.
  Trial(GroupShape shape, int rate_step, bool has_usual_margins)
      : bits_(shape.index() << 4 | rate_step << 1 | (has_usual_margins ? 1 : 0)) {}

  GroupShape shape() const { return {(bits_ >> 5) + 1, (bits_ >> 4 & 1) != 0}; }
  int rate_step() const { return bits_ >> 1 & 7; }
  bool has_usual_margins() const { return (bits_ & 1) != 0; }
  bool operator==(const Trial&) const = default;

 private:
  uint16_t bits_ = 0;  // Packed, so that all records fit a core's cache.
};

// It has room for every rule's width.
using Widths = absl::InlinedVector<int, 12>;

Widths WidthsToTry(const NrSlot& slot, const Request& anchor, const SearchLimits& limits,
                   bool is_half_slot, int free_prbs);

// From the highest rate that has a chance at `least_margin` down, each step in more pieces. kNoMcs
// past the last step.
int McsToTry(const RateTable& rates, const Request& anchor, GroupShape shape, float least_margin,
             int rate_step, int mcs_of_step_before);

}  // namespace noma
