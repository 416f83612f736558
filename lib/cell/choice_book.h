#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "lib/base/ids.h"

namespace noma {

inline constexpr uint8_t kNoChoice = 255;

// The power levels that agents have chosen for frames that have not ended, by frame and row.
class ChoiceBook {
 public:
  uint8_t Level(FrameNumber frame, uint32_t row) const {
    const auto page = pages_.find(frame);
    return page == pages_.end() || row >= page->second.size() ? kNoChoice : page->second[row];
  }

  // The levels of one frame, with at least `devices` rows.
  std::vector<uint8_t>& Page(FrameNumber frame, uint32_t devices) {
    std::vector<uint8_t>& page = pages_[frame];
    if (page.size() < devices) page.resize(devices, kNoChoice);
    return page;
  }

  // One device's levels from `first_frame` to its last choice, with kNoChoice in the gaps.
  std::vector<uint8_t> LevelsFrom(FrameNumber first_frame, uint32_t row) const {
    std::vector<uint8_t> levels;
    for (auto page = pages_.lower_bound(first_frame); page != pages_.end(); ++page) {
      if (row >= page->second.size() || page->second[row] == kNoChoice) continue;
      levels.resize(page->first - first_frame, kNoChoice);
      levels.push_back(page->second[row]);
    }
    return levels;
  }

  void ForgetBefore(FrameNumber frame) { pages_.erase(pages_.begin(), pages_.lower_bound(frame)); }

 private:
  std::map<FrameNumber, std::vector<uint8_t>> pages_;
};

}  // namespace noma
