// The supported log formats. Each is a row of the table in log_formats.cc, which says how to
// recognise the format, which reader to use and where the fields are.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "lib/import/log_options.h"

namespace re2 {
class RE2;
}

namespace noma {

enum class Syntax {
  kJson,     // A key is a path with dots. It passes through arrays and srsRAN's wrappers.
  kLines,    // A key is a named group of a pattern, or stands on the line as key=value.
  kConsole,  // A key is a word of the last header line.
  kTable,    // A key is the KeyOf a column's name. Other columns are guessed from their names.
  kVectors,  // A table whose fields hold whole series.
  kNumpy,
};

enum class DeviceSpelling {
  kText,
  kRnti,  // In decimal, or with 0x. Named in decimal, so that all sources agree.
  kHexRnti,
  kHexRntiAsPrinted,  // Keeps the names, and so the ids, that release 1.0 gave.
};

// Patterns are RE2's. In a list of keys, separated by |, the first that has a value counts.
struct LogFormat {
  std::string_view name;
  Syntax syntax = Syntax::kTable;
  // A pattern that the start of a file matches. For kTable, keys that must all be in the header.
  std::string_view signature;
  // Completes "it has no ...", for a file with the signature and no SNR.
  std::string_view needs;

  // kJson: the key of a list of UEs or receptions. Else a pattern for a record or the header.
  std::string_view records;
  // Patterns for lines whose named groups apply to the UE's later records. The group `frame` sets
  // the time, and `index` is an alias for an RNTI.
  std::array<std::string_view, 3> context_lines;
  // A pattern for a UE that left. kJson: the key of a list of srsRAN's events.
  std::string_view release;

  // Lists of keys.
  std::string_view time;
  std::string_view device;
  std::string_view snr;
  std::string_view cell;
  std::string_view receiver;    // In a mesh log: the receiving node, of which one must be chosen.
  std::string_view not_device;  // A column whose name suggests a device but that holds none.
  std::string_view headroom;
  std::string_view buffer;  // A buffer status report, in bytes.
  std::string_view bit_rate;
  std::string_view total_bytes;  // Received since the UE connected.
  std::string_view prbs;
  std::string_view skip_if;  // A record with any of these keys is skipped, with `skip_reason`.
  std::string_view skip_reason;

  DeviceSpelling spelling = DeviceSpelling::kText;
  std::optional<ChannelUnit> unit;
  std::optional<double> noise_dbm;
  std::optional<double> time_unit_seconds;
  int period_frames = 0;  // Radio frames between reports, if they have no timestamps.
  bool is_downlink = false;
  bool zero_is_missing = false;
  // The list holds receptions of one uplink, and the best counts. Protobuf's JSON omits a 0.
  bool is_lorawan = false;
};

// In order of preference. The last is the plain table, whose signature is empty.
std::span<const LogFormat> LogFormats();

// For a pattern of a row of LogFormats. They are compiled once, to match bytes.
const re2::RE2& CompiledPattern(std::string_view pattern);

// Whether `text` has the signature of a row of LogFormats. False for kTable.
bool HasSignature(const LogFormat& format, std::string_view text);

// A message for an input that has the format's signature but no SNR: the format, and what is
// missing.
std::string DescribeLack(const LogFormat& format);

}  // namespace noma
