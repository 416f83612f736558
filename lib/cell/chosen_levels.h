#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "lib/base/check.h"
#include "lib/base/ids.h"

namespace noma {

inline constexpr uint8_t kNoChoice = 255;

// The power levels that one device has chosen, by frame.
struct ChosenLevels {
  FrameNumber first_frame = 0;
  std::vector<uint8_t> levels;  // With kNoChoice in the gaps.

  uint8_t At(FrameNumber frame) const {
    return frame >= first_frame && frame - first_frame < levels.size() ? levels[frame - first_frame]
                                                                       : kNoChoice;
  }

  void ForgetBefore(FrameNumber frame) {
    if (frame <= first_frame) return;
    levels.erase(levels.begin(),
                 levels.begin() + std::min<uint64_t>(frame - first_frame, levels.size()));
    first_frame = frame;
  }

  void Set(FrameNumber frame, std::span<const uint8_t> chosen) {
    NOMA_DCHECK(frame >= first_frame);
    const size_t offset = frame - first_frame;
    levels.resize(std::max(levels.size(), offset + chosen.size()), kNoChoice);
    std::copy(chosen.begin(), chosen.end(), levels.begin() + offset);
  }
};

}  // namespace noma
