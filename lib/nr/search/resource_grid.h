// The PRBs and symbols of one slot that are still free.
//
// Groups for the whole slot are placed from PRB 0 up, and those for half of it from the last PRB
// down, in whichever half is emptier. So the free PRBs of each half stay contiguous.
//
// Example, on 10 PRBs: A takes 4 for the whole slot and gets PRBs 0 to 3. B takes 3 for half a slot
// and gets 7 to 9 in the first half. C takes 2 for half a slot and gets 8 and 9 in the second. That
// leaves 3 PRBs for a whole slot, or 4 for a half.
#pragma once

#include <algorithm>
#include <array>

#include "lib/base/check.h"
#include "lib/nr/messages.h"
#include "lib/nr/rate_table.h"

namespace noma {

class ResourceGrid {
 public:
  explicit ResourceGrid(const NrConfig& nr)
      : has_half_slots_(nr.half_slots), end_of_half_{nr.prbs, nr.prbs} {}

  // The widest group that still fits.
  int FreePrbs(bool is_half_slot) const {
    if (!is_half_slot) return std::min(end_of_half_[0], end_of_half_[1]) - first_free_;
    return has_half_slots_ ? std::max(end_of_half_[0], end_of_half_[1]) - first_free_ : 0;
  }

  float free_area() const {
    return static_cast<float>(end_of_half_[0] + end_of_half_[1] - 2 * first_free_) / 2;
  }

  NrResource Take(GroupShape shape) {
    NOMA_DCHECK(shape.prbs <= FreePrbs(shape.is_half_slot));
    if (!shape.is_half_slot) {
      first_free_ += shape.prbs;
      return {first_free_ - shape.prbs, shape.prbs, 0, shape.symbols()};
    }
    const int half = end_of_half_[1] > end_of_half_[0] ? 1 : 0;
    end_of_half_[half] -= shape.prbs;
    return {end_of_half_[half], shape.prbs, half * shape.symbols(), shape.symbols()};
  }

 private:
  bool has_half_slots_;
  int first_free_ = 0;
  std::array<int, 2> end_of_half_;
};

}  // namespace noma
