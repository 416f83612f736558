// Random numbers that depend on the seed alone, unlike the standard library's distributions.
#pragma once

#include <cmath>
#include <cstdint>

#include "lib/base/check.h"
#include "lib/base/portable_math.h"

namespace noma {

// SplitMix64 (Steele, Lea and Flood, 2014).
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  // An independent stream for one frame, device or run: `Random(seed).Fork(frame).Fork(device)`.
  // Results then do not depend on the order in which frames and devices are processed.
  [[nodiscard]] Random Fork(uint64_t key) const { return Random(Mix(Mix(state_ + kGamma) ^ key)); }

  uint64_t Bits() { return Mix(state_ += kGamma); }

  // In [0, 1).
  double Uniform() { return static_cast<double>(Bits() >> 11) * 0x1p-53; }
  double Uniform(double low, double high) { return low + (high - low) * Uniform(); }

  // From `low` to `high`, both included.
  int64_t Between(int64_t low, int64_t high) {
    NOMA_DCHECK(low <= high);
    const auto count = static_cast<uint64_t>(high - low) + 1;
    return low + static_cast<int64_t>((static_cast<__uint128_t>(Bits()) * count) >> 64);
  }

  bool Chance(double probability) { return Uniform() < probability; }

  // Mean 1, and never 0.
  double Exponential() { return -Log((static_cast<double>(Bits() >> 12) + 0.5) * 0x1p-52); }

  // Mean 0 and deviation 1, by Marsaglia's polar method.
  double Normal() {
    while (true) {
      const double x = Uniform(-1, 1);
      const double y = Uniform(-1, 1);
      const double square = x * x + y * y;
      if (square > 0 && square < 1) return x * std::sqrt(-2 * Log(square) / square);
    }
  }

 private:
  static constexpr uint64_t kGamma = 0x9e3779b97f4a7c15;

  static uint64_t Mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  uint64_t state_;
};

}  // namespace noma
