#include "lib/cell/story.h"

namespace noma {

void CountTable::AddPlace(uint32_t row) {
  if (free_places_.empty()) {
    if (next_place_ % kBlockPlaces == 0) blocks_.push_back(std::make_unique<Block>());
    place_of_[row] = next_place_++;
    return;
  }
  place_of_[row] = free_places_.back();
  free_places_.pop_back();
  At(place_of_[row]) = {};
}

void CountTable::Remove(const RowMask& is_leaving) {
  for (uint32_t row = 0; row < place_of_.size(); ++row) {
    if (is_leaving[row] && place_of_[row] != kNoPlace) free_places_.push_back(place_of_[row]);
  }
  EraseRows(is_leaving, place_of_);
  last_losing_row_.reset();
}

}  // namespace noma
