// A candidate is a device with a packet that would decode if it had the block to itself.
//
// Example: three devices need an SINR of 3. A is received at 4 times the noise, B at 2, and C at 20
// but has no packet. Only A is a candidate.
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

// The range [low_db, high_db).
struct SnrBand {
  float low_db = -kInfinity;
  float high_db = kInfinity;
};

// Sets `rows` to the rows of the candidates whose SNR is in the band, in rising order. Vectorised.
void ListCandidateRows(const Contenders& contenders, std::vector<uint32_t>& rows,
                       SnrBand band = {});

// A scalar version, for the policies that sort.
inline void ListCandidates(const Contenders& contenders, std::vector<Candidate>& candidates) {
  candidates.clear();
  candidates.reserve(contenders.size());
  for (uint32_t row = 0; row < contenders.size(); ++row) {
    if (Fits(contenders, row, Interference())) candidates.push_back(CandidateAt(contenders, row));
  }
}

}  // namespace noma
