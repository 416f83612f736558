// The input of the SIMD kernel of bms.
#pragma once

#include <cstdint>

namespace noma {

// The candidates, packed into columns. kPadding entries that never fit follow them, so that a
// kernel can read whole vectors.
struct Shortlist {
  static constexpr uint32_t kPadding = 16;

  const float* snr_db = nullptr;
  const float* headroom_db = nullptr;
  const uint32_t* rows = nullptr;
  uint32_t size = 0;
};

}  // namespace noma
