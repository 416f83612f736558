#include "lib/cell/story.h"

namespace noma {

void CountTable::AddPlace(uint32_t row) {
  if (free_places_.empty()) {
    place_of_[row] = counts_.size();
    counts_.emplace_back();
    return;
  }
  place_of_[row] = free_places_.back();
  free_places_.pop_back();
  counts_[place_of_[row]] = {};
}

void CountTable::Remove(const RowMask& is_leaving) {
  for (uint32_t row = 0; row < place_of_.size(); ++row) {
    if (is_leaving[row] && place_of_[row] != kNoPlace) free_places_.push_back(place_of_[row]);
  }
  EraseRows(is_leaving, place_of_);
  last_losing_row_.reset();
}

}  // namespace noma
