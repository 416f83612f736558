// The widths and MCSs that the search tries for an anchor.
//
// Example: an anchor's packet fits 2 PRBs, and groups may have three devices. The widths are 1, 2
// and 3, which are around its own need, and 4 and 6, where the lower MCS leaves SINR for one or two
// partners. Its quota, a required rate or a retransmission can add further widths.
#pragma once

#include <cstdint>

#include <absl/container/inlined_vector.h>

#include "lib/base/check.h"
#include "lib/nr/search/request.h"

namespace noma {

struct SearchLimits {
  int max_group = 1;
  float area_per_quota_weight = 0;
  // From 0 to 1. At 0 there are PRBs to spare, and the cost of a failure is delay. At 1 its cost is
  // only the area of the retransmission.
  float congestion = 0;
};

// The shape, the anchor's MCS step and the margins with which to start a group. The search adds the
// partners.
class Trial {
 public:
  Trial() = default;
  // The anchor's rates are tried in up to 8 steps, from the highest down.
  Trial(GroupShape shape, int rate_step, bool has_usual_margins)
      : bits_(shape.index() << 4 | rate_step << 1 | (has_usual_margins ? 1 : 0)) {
    NOMA_DCHECK(shape.prbs <= kMaxPrbs && rate_step >= 0 && rate_step < 8);
  }

  GroupShape shape() const { return {(bits_ >> 5) + 1, (bits_ >> 4 & 1) != 0}; }
  int rate_step() const { return bits_ >> 1 & 7; }
  bool has_usual_margins() const { return (bits_ & 1) != 0; }
  bool operator==(const Trial&) const = default;

 private:
  uint16_t bits_ = 0;  // Packed, so that all records fit a core's cache.
};

// Large enough for all the widths that WidthsToTry can return.
using Widths = absl::InlinedVector<int, 12>;

Widths WidthsToTry(const NrSlot& slot, const Request& anchor, const SearchLimits& limits,
                   bool is_half_slot, int free_prbs);

// The anchor's MCS at `rate_step`, or kNoMcs after the last step. Step 0 is the highest MCS that
// its SINR reaches with `least_margin`, and each further step splits the data into more segments.
int McsToTry(const RateTable& rates, const Request& anchor, GroupShape shape, float least_margin,
             int rate_step, int mcs_of_step_before);

}  // namespace noma
