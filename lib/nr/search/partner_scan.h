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

// A value with a place of the pool in its low bits. Positive floats are ordered as their bits are,
// so the highest key names the best place. 0 is none.
using PartnerKey = int32_t;

inline PartnerKey KeyOfValue(float value, int place) {
  return (std::bit_cast<int32_t>(value) & -kPartnerPoolSize) | place;
}
inline int PlaceOf(PartnerKey key) { return key & (kPartnerPoolSize - 1); }

struct alignas(64) PoolColumns {
  PoolColumn<float> snrs{};
  PoolColumn<int32_t> bits{};
  PoolColumn<float> missing_bits{};    // 0 for new data.
  PoolColumn<float> values_per_bit{};  // 0 for a retransmission, which cannot be cut.
  PoolColumn<PartnerKey> keys{};       // Of sending all it has. 0 for a place that is not on offer.
};

// What each place needs to send all it has in one shape.
struct alignas(64) WholeRates {
  PoolColumn<float> thresholds{};  // Infinite if it cannot.
  PoolColumn<int32_t> mcs{};
};

void FindWholeRates(const PoolColumns& pool, const RateTable& rates, GroupShape shape,
                    WholeRates& whole);

struct PartnerQuery {
  GroupShape shape;
  float margin = 1;           // Multiplies each threshold.
  float min_power_share = 1;  // The lowest power that a grant may ask for, over a device's own.
  Opening in_front;
  Opening behind;
};

// The most valuable partner for each of the two openings.
struct BestPartners {
  PartnerKey in_front = 0;
  PartnerKey behind = 0;
};

// Among those that can send all they have. Among equal packets that is the weakest.
BestPartners FindWholePartners(const PoolColumns& pool, const WholeRates& whole,
                               const PartnerQuery& query);

// The one that can send the most valuable piece, by a rough rate.
PartnerKey FindPiecePartner(const PoolColumns& pool, int elements, const PartnerQuery& query,
                            const Opening& opening);

}  // namespace noma
