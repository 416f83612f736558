#include <bit>

#include "lib/base/check.h"
#include "lib/paper/search/candidates.h"

// Highway compiles the rest of this file once for each instruction set.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/paper/search/candidates_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace noma::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr uint32_t kRowsPerWord = 64;

// A bit for each of kRowsPerWord rows.
uint64_t CandidateBits(const float* snr_db, const float* needed_snr_db, SnrBand band) {
  const hn::CappedTag<float, 8> d;  // So that a mask is one byte.
  const auto min_headroom = hn::Set(d, Interference().min_headroom_db());
  uint64_t word = 0;
  for (size_t i = 0; i < kRowsPerWord; i += hn::Lanes(d)) {
    const auto snr = hn::LoadU(d, snr_db + i);
    const auto in_band =
        hn::And(hn::Ge(snr, hn::Set(d, band.low_db)), hn::Lt(snr, hn::Set(d, band.high_db)));
    const auto headroom = hn::Sub(snr, hn::LoadU(d, needed_snr_db + i));
    uint8_t bits[8];
    hn::StoreMaskBits(d, hn::And(in_band, hn::Ge(headroom, min_headroom)), bits);
    word |= uint64_t{bits[0]} << i;
  }
  return word;
}

// Walks set bits, since Compress in Highway 1.0.3 is slow with GCC and AVX2.
uint32_t WriteCandidateRows(const Contenders& contenders, SnrBand band,
                            uint32_t* HWY_RESTRICT rows) {
  uint32_t count = 0;
  uint32_t row = 0;
  for (; row + kRowsPerWord <= contenders.size(); row += kRowsPerWord) {
    uint64_t word = CandidateBits(&contenders.snr_db[row], &contenders.needed_snr_db[row], band);
    for (; word != 0; word &= word - 1) rows[count++] = row + std::countr_zero(word);
  }
  for (; row < contenders.size(); ++row) {
    rows[count] = row;
    const float snr_db = contenders.snr_db[row];
    count +=
        Fits(contenders, row, Interference()) && snr_db >= band.low_db && snr_db < band.high_db;
  }
  return count;
}

}  // namespace noma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noma {

HWY_EXPORT(WriteCandidateRows);

void ListCandidateRows(const Contenders& contenders, std::vector<uint32_t>& rows, SnrBand band) {
  NOMA_DCHECK(contenders.snr_db.size() == contenders.size());
  NOMA_DCHECK(contenders.needed_snr_db.size() == contenders.size());
  rows.resize(contenders.size());
  rows.resize(HWY_DYNAMIC_DISPATCH(WriteCandidateRows)(contenders, band, rows.data()));
}

}  // namespace noma
#endif
