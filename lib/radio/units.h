#pragma once

#include <limits>

#include "lib/base/fast_math.h"
#include "lib/base/portable_math.h"

namespace noma {

inline constexpr float kInfinity = std::numeric_limits<float>::infinity();

// The power of a device that does not transmit.
inline constexpr float kSilentDbm = -kInfinity;

// Bounds on what the API and the traces accept. Within them a float is exact to 3e-5 dB.
inline constexpr float kMaxAbsSnrDb = 200;
inline constexpr float kMinPowerDbm = -200;
inline constexpr float kMaxPowerDbm = 100;

inline constexpr double kDbPerDoubling = 3.0102999566398119521;
inline constexpr double kDbPerNeper = 4.3429448190325182765;  // Of a power: 10 / ln(10).

inline double DbToLinear(double db) { return Exp2(db * (1 / kDbPerDoubling)); }
inline double LinearToDb(double ratio) { return Log2(ratio) * kDbPerDoubling; }

inline float FastDbToLinear(float db) {
  return FastExp2(db * static_cast<float>(1 / kDbPerDoubling));
}
inline float FastLinearToDb(float ratio) {
  return FastLog2(ratio) * static_cast<float>(kDbPerDoubling);
}

inline double DbmToWatts(double dbm) { return DbToLinear(dbm - 30); }
inline double WattsToDbm(double watts) { return watts > 0 ? LinearToDb(watts) + 30 : kSilentDbm; }

}  // namespace noma
