// What the name of a column says about its contents.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "lib/import/log_options.h"

namespace noma {

// A higher rank means a more likely choice, and 0 means that the column is not a candidate.

struct TimeName {
  int rank = 0;
  std::optional<double> unit_seconds;
};
TimeName ReadTimeName(std::string_view name);

// The rank of "id" and "name", which could also be row numbers.
inline constexpr int kVagueDeviceRank = 1;
int DeviceRankOf(std::string_view name);

struct ChannelName {
  int rank = 0;
  bool is_power = false;  // RSSI or the like, not a ratio.
  bool is_downlink = false;
  bool is_link_end = false;  // The name says which end measured the link, so it is not a device's.
  bool is_at_gateway = false;
  std::optional<ChannelUnit> unit;
  std::string other_words;  // "01" in SNR_01, which may name a device.
};
ChannelName ReadChannelName(std::string_view name);

// For the name of a file or a column, or the value in a column of directions.
bool SaysDownlink(std::string_view text);

// A buffer is in bytes unless its name says bits.
double BitsPerBufferUnit(std::string_view name);

}  // namespace noma
