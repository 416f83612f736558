// Modulation and coding schemes, and the sizes of the transport blocks that they carry.
#pragma once

#include <algorithm>
#include <span>

namespace noma {

inline constexpr int kSubcarriersPerPrb = 12;

struct Mcs {
  int modulation_order = 2;  // Bits in a symbol.
  double code_rate_x1024 = 0;
};

// Table 1, 2 or 3, by MCS index. PUSCH without transform precoding uses the downlink's tables
// (TS 38.214, 6.1.4.1).
std::span<const Mcs> McsTable(int table);

// The resource elements of one PRB that count for a block's size (TS 38.214, 6.1.4.2).
inline int DataElementsPerPrb(int symbols, int dmrs_elements_per_prb) {
  return std::min(156, kSubcarriersPerPrb * symbols - dmrs_elements_per_prb);
}

// Transport block size for one layer (TS 38.214, 5.1.3.2, steps 2 to 4). A multiple of 8.
int TransportBlockBits(Mcs mcs, int resource_elements);

// The CRC that is sent with a block (TS 38.212, 6.2.1).
inline int CrcBits(int transport_block_bits) { return transport_block_bits > 3824 ? 24 : 16; }

}  // namespace noma
