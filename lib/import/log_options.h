// What a user can tell the importer about a log. docs/import.md describes each flag.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/base/setting.h"
#include "lib/trace/table/dates.h"

namespace noma {

enum class ChannelUnit { kDb, kDeciDb, kLinear, kDbm };

inline constexpr std::array<Named<ChannelUnit>, 4> kChannelUnits = {
    {{"db", ChannelUnit::kDb},
     {"decidb", ChannelUnit::kDeciDb},
     {"linear", ChannelUnit::kLinear},
     {"dbm", ChannelUnit::kDbm}}};

// In seconds.
inline constexpr std::array<Named<double>, 7> kTimeUnits = {
    {{"ns", 1e-9}, {"us", 1e-6}, {"ms", 1e-3}, {"s", 1}, {"min", 60}, {"h", 3600}, {"d", 86'400}}};

// Keeps the rows whose `column` has one of `values`.
struct RowFilter {
  std::string column;
  std::vector<std::string> values;

  bool Keeps(std::string_view field) const;
  std::string SkipReason() const;
};

// Options that are left empty are detected from the file.
struct LogOptions {
  std::string time_column;
  std::string device_column;
  std::vector<std::string> snr_columns;  // With * as a wildcard. Several mean a column per device.
  std::string buffer_column;
  std::optional<ChannelUnit> unit;
  std::optional<double> noise_dbm;
  std::optional<double> time_unit_seconds;
  std::optional<DateOrder> date_order;
  std::vector<double> missing_values;  // Stand for "no measurement".
  std::vector<RowFilter> filters;
  std::string encoding;
};

// Splits "a|b" into "a" and "b".
std::vector<std::string_view> AlternativesIn(std::string_view list);

// From "COLUMN=VALUE". A second value for one column is an alternative to the first.
Status AddFilter(std::string_view text, LogOptions& options);

}  // namespace noma
