// The defaults that a flag of noma-server shares with the class that it configures.
#pragma once

namespace noma {

inline constexpr int kDefaultHistoryFrames = 10'000;
inline constexpr int kDefaultHistoryMib = 32;
inline constexpr int kDefaultRecordMaxMib = 1024;
inline constexpr double kDefaultDriverTimeoutSeconds = 10;

}  // namespace noma
