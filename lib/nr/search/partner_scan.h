// The vector kernels of PartnerPool, and the columns that they read.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "lib/nr/rate_table.h"
#include "lib/nr/search/headroom.h"

namespace noma {

inline constexpr int kPartnerPoolSize = 64;

template <typename T>
using PoolColumn = std::array<T, kPartnerPoolSize>;

// A float value with a place of the pool in its low bits. Positive floats have the same order as
// their bit patterns, so the highest key identifies the best place. 0 means none.
using PartnerKey = int32_t;

inline PartnerKey KeyOfValue(float value, int place) {
  return (std::bit_cast<int32_t>(value) & -kPartnerPoolSize) | place;
}
inline int PlaceOf(PartnerKey key) { return key & (kPartnerPoolSize - 1); }

struct alignas(64) PoolColumns {
  PoolColumn<float> snrs{};
  PoolColumn<int32_t> bits{};
  PoolColumn<float> missing_bits{};    // 0 for new data.
  PoolColumn<float> values_per_bit{};  // 0 for a retransmission, which cannot be segmented.
  PoolColumn<PartnerKey> keys{};       // The value of sending all its data; 0 if empty or hidden.
};

// For one shape: the MCS and the SINR with which each request can send all its data.
struct alignas(64) WholeRates {
  PoolColumn<float> thresholds{};  // Infinite if it cannot.
  PoolColumn<int32_t> mcs{};
};

void FindWholeRates(const PoolColumns& pool, const RateTable& rates, GroupShape shape,
                    WholeRates& whole);

struct PartnerQuery {
  GroupShape shape;
  float margin = 1;           // Multiplies each threshold.
  float min_power_share = 1;  // The lowest power of a grant, as a fraction of the device's own.
  JoinLimits as_first;
  JoinLimits as_last;
};

// The most valuable partner to decode first, and to decode last.
struct BestPartners {
  PartnerKey as_first = 0;
  PartnerKey as_last = 0;
};

// Considers only the requests that can send all their data. Among equal packets it picks the
// weakest.
BestPartners FindWholePartners(const PoolColumns& pool, const WholeRates& whole,
                               const PartnerQuery& query);

// The request that can send the most valuable segment, using an approximate rate.
PartnerKey FindSegmentPartner(const PoolColumns& pool, int elements, const PartnerQuery& query,
                              const JoinLimits& limits);

}  // namespace noma
