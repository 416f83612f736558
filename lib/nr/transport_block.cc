#include "lib/nr/transport_block.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "lib/base/check.h"

namespace noma {
namespace {

// TS 38.214, tables 5.1.3.1-1, -2 and -3, without the indices reserved for retransmissions.
constexpr std::array<Mcs, 29> kMcsTable1 = {
    {{2, 120}, {2, 157}, {2, 193}, {2, 251}, {2, 308}, {2, 379}, {2, 449}, {2, 526},
     {2, 602}, {2, 679}, {4, 340}, {4, 378}, {4, 434}, {4, 490}, {4, 553}, {4, 616},
     {4, 658}, {6, 438}, {6, 466}, {6, 517}, {6, 567}, {6, 616}, {6, 666}, {6, 719},
     {6, 772}, {6, 822}, {6, 873}, {6, 910}, {6, 948}}};
constexpr std::array<Mcs, 28> kMcsTable2 = {
    {{2, 120}, {2, 193}, {2, 308}, {2, 449}, {2, 602}, {4, 378},   {4, 434},
     {4, 490}, {4, 553}, {4, 616}, {4, 658}, {6, 466}, {6, 517},   {6, 567},
     {6, 616}, {6, 666}, {6, 719}, {6, 772}, {6, 822}, {6, 873},   {8, 682.5},
     {8, 711}, {8, 754}, {8, 797}, {8, 841}, {8, 885}, {8, 916.5}, {8, 948}}};
constexpr std::array<Mcs, 29> kMcsTable3 = {
    {{2, 30},  {2, 40},  {2, 50},  {2, 64},  {2, 78},  {2, 99},  {2, 120}, {2, 157},
     {2, 193}, {2, 251}, {2, 308}, {2, 379}, {2, 449}, {2, 526}, {2, 602}, {4, 340},
     {4, 378}, {4, 434}, {4, 490}, {4, 553}, {4, 616}, {6, 438}, {6, 466}, {6, 517},
     {6, 567}, {6, 616}, {6, 666}, {6, 719}, {6, 772}}};

// TS 38.214, table 5.1.3.2-1.
constexpr std::array<int, 93> kSmallBlockBits = {
    24,   32,   40,   48,   56,   64,   72,   80,   88,   96,   104,  112,  120,  128,  136,  144,
    152,  160,  168,  176,  184,  192,  208,  224,  240,  256,  272,  288,  304,  320,  336,  352,
    368,  384,  408,  432,  456,  480,  504,  528,  552,  576,  608,  640,  672,  704,  736,  768,
    808,  848,  888,  928,  984,  1032, 1064, 1128, 1160, 1192, 1224, 1256, 1288, 1320, 1352, 1416,
    1480, 1544, 1608, 1672, 1736, 1800, 1864, 1928, 2024, 2088, 2152, 2216, 2280, 2408, 2472, 2536,
    2600, 2664, 2728, 2792, 2856, 2976, 3104, 3240, 3368, 3496, 3624, 3752, 3824};

// Code rates are multiples of 1/2048, so in these units the arithmetic is exact.
constexpr int64_t kUnitsPerBit = 2048;

int FloorLog2(int64_t value) { return std::bit_width(static_cast<uint64_t>(value)) - 1; }
int64_t DivideUp(int64_t value, int64_t divisor) { return (value + divisor - 1) / divisor; }

// Step 3 of the clause.
int SmallBlockBits(int64_t information_bits) {
  const int shift = std::max(3, FloorLog2(information_bits) - 6);
  return *std::ranges::lower_bound(kSmallBlockBits, (information_bits >> shift) << shift);
}

// Step 4: whole bytes in each of the block's equal code blocks.
int LargeBlockBits(int64_t information_units, bool is_low_rate) {
  const int64_t payload_units = information_units - 24 * kUnitsPerBit;
  const int64_t step = int64_t{1} << (FloorLog2(payload_units / kUnitsPerBit) - 5);
  const int64_t steps = (payload_units + step * kUnitsPerBit / 2) / (step * kUnitsPerBit);
  const int64_t bits = std::max<int64_t>(3840, step * steps);
  int64_t code_blocks = 1;
  if (is_low_rate) {
    code_blocks = DivideUp(bits + 24, 3816);
  } else if (bits > 8424) {
    code_blocks = DivideUp(bits + 24, 8424);
  }
  return static_cast<int>(8 * code_blocks * DivideUp(bits + 24, 8 * code_blocks) - 24);
}

}  // namespace

std::span<const Mcs> McsTable(int table) {
  if (table == 1) return kMcsTable1;
  if (table == 2) return kMcsTable2;
  return kMcsTable3;
}

int TransportBlockBits(Mcs mcs, int resource_elements) {
  NOMA_DCHECK(resource_elements > 0);
  const int64_t information_units =
      static_cast<int64_t>(2 * mcs.code_rate_x1024) * mcs.modulation_order * resource_elements;
  return information_units <= kSmallBlockBits.back() * kUnitsPerBit
             ? SmallBlockBits(information_units / kUnitsPerBit)
             : LargeBlockBits(information_units, mcs.code_rate_x1024 <= 256);
}

}  // namespace noma
