// Exponentials and logarithms that give the same bits on every machine.
//
// The C library's results differ in the last bit between releases and processors, which is enough
// to change how a tie is broken. These functions use only IEEE arithmetic, and have no branches so
// that loops over them vectorise. Their relative error is under 2e-14.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numbers>

namespace noma {

// 2^x. Gives 0 below -1022.5 (and for -infinity), and saturates at 2^1023.
inline double Exp2(double x) {
  // Adding it leaves the nearest integer in the low bits.
  constexpr double kRoundingShift = 0x1.8p52;
  x = std::min(std::max(x, -1023.0), 1023.0);
  const double shifted = x + kRoundingShift;
  const double power_of_two =
      std::bit_cast<double>((std::bit_cast<uint64_t>(shifted) + 1023) << 52);

  // The Taylor series of e^t for |t| <= ln(2)/2, grouped so that the terms are computed in
  // parallel.
  const double t = (x - (shifted - kRoundingShift)) * std::numbers::ln2;
  const double t2 = t * t;
  const double t4 = t2 * t2;
  const double low = (1 + t) + t2 * (1.0 / 2 + t * (1.0 / 6));
  const double middle = (1.0 / 24 + t * (1.0 / 120)) + t2 * (1.0 / 720 + t * (1.0 / 5040));
  const double high =
      (1.0 / 40320 + t * (1.0 / 362880)) + t2 * (1.0 / 3628800 + t * (1.0 / 39916800));
  return power_of_two * ((low + t4 * middle) + (t4 * t4) * high);
}

// log2(x) for a positive, finite, normal x.
inline double Log2(double x) {
  // x = mantissa * 2^exponent, with the mantissa in [sqrt(1/2), sqrt(2)).
  constexpr auto kOne = std::bit_cast<uint64_t>(1.0);
  constexpr auto kSqrtHalf = std::bit_cast<uint64_t>(std::numbers::sqrt2 / 2);
  const auto bits = std::bit_cast<uint64_t>(x);
  const uint64_t biased = (bits + (kOne - kSqrtHalf)) >> 52;
  const double mantissa = std::bit_cast<double>(bits - (biased << 52) + kOne);
  const double exponent =
      std::bit_cast<double>(biased | std::bit_cast<uint64_t>(0x1p52)) - (0x1p52 + 1023);

  // ln(mantissa) = 2 atanh(s), as a series in s.
  const double s = (mantissa - 1) / (mantissa + 1);
  const double s2 = s * s;
  const double s4 = s2 * s2;
  const double low = (1 + s2 * (1.0 / 3)) + s4 * (1.0 / 5 + s2 * (1.0 / 7));
  const double high = (1.0 / 9 + s2 * (1.0 / 11)) + s4 * (1.0 / 13 + s2 * (1.0 / 15));
  const double s8 = s4 * s4;
  return exponent + (s * (2 * std::numbers::log2e)) * (low + s8 * (high + s8 * (1.0 / 17)));
}

inline double Exp(double x) { return Exp2(x * std::numbers::log2e); }
inline double Log(double x) { return Log2(x) * std::numbers::ln2; }

}  // namespace noma
