// A candidate is a device with a packet that would decode if it had the block to itself.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "lib/paper/policy.h"
#include "lib/radio/sinr.h"

namespace noma {

// Orders weakest channel first, which is the reverse of the paper's decoding order.
struct Candidate {
  float snr_db = 0;
  uint32_t row = 0;
  DeviceId id = 0;

  bool operator<(const Candidate& other) const {
    return std::tie(snr_db, id) < std::tie(other.snr_db, other.id);
  }
};

inline Candidate CandidateAt(const Contenders& contenders, uint32_t row) {
  return {contenders.snr_db[row], row, contenders.ids[row]};
}

// Whether the device has a packet that decodes, at its chosen power, over this interference.
inline bool Fits(const Contenders& contenders, uint32_t row, const Interference& interference) {
  return contenders.headroom_db(row) >= interference.min_headroom_db();
}

// From low_db up to, but not at, high_db.
struct SnrBand {
  float low_db = -kInfinity;
  float high_db = kInfinity;
};

// Replaces `rows` with those of the candidates in the band, rising. Vectorised.
void ListCandidateRows(const Contenders& contenders, std::vector<uint32_t>& rows,
                       SnrBand band = {});

// The same written plainly, for the policies that sort.
inline void ListCandidates(const Contenders& contenders, std::vector<Candidate>& candidates) {
  candidates.clear();
  candidates.reserve(contenders.size());
  for (uint32_t row = 0; row < contenders.size(); ++row) {
    if (Fits(contenders, row, Interference())) candidates.push_back(CandidateAt(contenders, row));
  }
}

}  // namespace noma
