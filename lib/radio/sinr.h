// The SINR rule of uplink NOMA with successive interference cancellation.
//
// With received powers s relative to noise, a device is decoded when
//
//     s >= min_sinr * (1 + sum of s over the devices decoded after it).
//
// Reports are in dB, so the rule is applied in dB. A device's headroom is the amount by which its
// SNR exceeds the SINR that it needs. It is decoded when its headroom is at least the noise rise
// that the later devices cause. Only the few devices that join a group are converted to linear
// units.
#pragma once

#include <numbers>

#include "lib/base/check.h"
#include "lib/radio/units.h"

namespace noma {

// Tolerance, so that rounding does not reject a device that meets the rule with equality.
inline constexpr float kSinrToleranceDb = 1e-4F;

// The SINR that carries `bits` in `symbols` = bandwidth * time, by Shannon's formula.
inline double MinSinrDb(double bits, double symbols) {
  NOMA_DCHECK(bits > 0 && symbols > 0);
  const double bits_per_symbol = bits / symbols;
  if (bits_per_symbol > 64) return bits_per_symbol * kDbPerDoubling;  // The -1 is negligible.
  if (bits_per_symbol < 1e-7) return LinearToDb(bits_per_symbol * std::numbers::ln2);
  return LinearToDb(Exp2(bits_per_symbol) - 1);
}

// Noise plus interference, as a group grows from its last-decoded member to its first.
class Interference {
 public:
  void Add(double received_db) {
    over_noise_ += DbToLinear(received_db);
    rise_db_ = LinearToDb(over_noise_);
  }

  double rise_db() const { return rise_db_; }

  // The headroom that the next member needs.
  float min_headroom_db() const { return static_cast<float>(rise_db_) - kSinrToleranceDb; }

 private:
  double over_noise_ = 1;
  double rise_db_ = 0;
};

}  // namespace noma
