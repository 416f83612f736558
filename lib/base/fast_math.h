// Exponentials and logarithms in single precision, for the work that is done for every grant.
//
// Like those of portable_math.h, they give the same bits on every machine and can be vectorised.
// FastExp2 has a relative error under 4e-6, and FastLog2 an absolute error under 4e-6 before its
// final rounding.
#pragma once

#include <bit>
#include <cstdint>
#include <numbers>

namespace noma {

// std::min and std::max return references, which stops GCC from vectorising some loops.
inline float Least(float a, float b) { return a < b ? a : b; }
inline float Most(float a, float b) { return a > b ? a : b; }

// 2^x, with x clamped to ±100.
inline float FastExp2(float x) {
  // Adding it leaves the nearest integer in the low bits.
  constexpr float kRoundingShift = 0x1.8p23F;
  x = Least(Most(x, -100), 100);
  const float shifted = x + kRoundingShift;
  const auto power_of_two = std::bit_cast<float>((std::bit_cast<uint32_t>(shifted) + 127) << 23);

  // A minimax polynomial for |t| <= 1/2.
  const float t = x - (shifted - kRoundingShift);
  const float t2 = t * t;
  return power_of_two *
         ((1 + 0.69312419F * t) + t2 * ((0.24024099F + 0.055906427F * t) + 0.0095828531F * t2));
}

// log2(x) for a finite x that is not negative. It is about -127 at 0.
inline float FastLog2(float x) {
  // x = (1 + t) * 2^exponent, with 1 + t in [sqrt(1/2), sqrt(2)).
  constexpr auto kSqrtHalf = std::bit_cast<int32_t>(std::numbers::sqrt2_v<float> / 2);
  const auto bits = std::bit_cast<int32_t>(x);
  const int32_t exponent = (bits - kSqrtHalf) >> 23;
  const float t = std::bit_cast<float>(bits - (exponent << 23)) - 1;

  const float t2 = t * t;
  const float high = (0.47934801F - 0.36749001F * t) + t2 * (0.32215493F - 0.20659174F * t);
  return static_cast<float>(exponent) + t * ((1.4427135F - 0.72113186F * t) + t2 * high);
}

}  // namespace noma
