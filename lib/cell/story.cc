#include "lib/cell/story.h"

namespace noma {

void CountTable::AddEntry(DeviceRow row) {
  if (free_entries_.empty()) {
    if (next_entry_ % kEntriesPerBlock == 0) blocks_.push_back(std::make_unique<Block>());
    entry_of_[row] = next_entry_++;
    return;
  }
  entry_of_[row] = free_entries_.back();
  free_entries_.pop_back();
  At(entry_of_[row]) = {};
}

void CountTable::Remove(const RowMask& is_removed) {
  for (DeviceRow row{}; row < entry_of_.size(); ++row) {
    if (is_removed[row] && entry_of_[row] != kNoEntry) free_entries_.push_back(entry_of_[row]);
  }
  EraseRows(is_removed, entry_of_);
  last_losing_row_.reset();
}

}  // namespace noma
