// A log's times and channel values, from their text to seconds and dB.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "lib/import/log_options.h"
#include "lib/import/measurements.h"
#include "lib/trace/table/dates.h"
#include "lib/trace/table/numbers.h"

namespace noma {

// One column of numbers or dates.
class TimeScale {
 public:
  TimeScale(std::string_view column, const LogOptions& options, DecimalMarks marks);

  // If neither the options nor the column's name give a unit, the magnitude of the first number
  // distinguishes an epoch time in ms, us or ns from one in seconds.
  StatusOr<double> Seconds(std::string_view text, Measurements& log);

  // Such as "Timestamp, in ms".
  std::string Describe() const;

  // True if seconds were assumed with no evidence, not even the magnitude of an epoch time.
  bool is_taken_for_seconds() const { return is_taken_for_seconds_; }

 private:
  double GuessUnit(double first_value, Measurements& log);

  std::string column_;
  DecimalMarks marks_;
  std::optional<double> unit_seconds_;
  bool is_taken_for_seconds_ = false;
  DateParser dates_;
};

// One column of SNRs or powers.
class ChannelScale {
 public:
  // `unit` is what the layout or the column's name says; the options take precedence.
  static StatusOr<ChannelScale> Create(std::string_view column, std::optional<ChannelUnit> unit,
                                       const LogOptions& options, DecimalMarks marks);

  // Absent, and counted as skipped, if the text holds no measurement.
  StatusOr<std::optional<double>> SnrDb(std::string_view text, Measurements& log) const;
  StatusOr<std::optional<double>> SnrDb(double value, Measurements& log) const;

  ChannelUnit unit() const { return unit_; }
  // Such as "in dB".
  std::string Describe() const;

 private:
  ChannelUnit unit_ = ChannelUnit::kDb;
  double noise_dbm_ = 0;
  std::vector<double> missing_values_;
  DecimalMarks marks_;
};

// Such as #DIV/0! and #NAME?.
bool IsSpreadsheetError(std::string_view text);

// Whether more than half of the fields that have a value are numbers.
bool IsMostlyNumbers(std::span<const std::string_view> fields);

// Hexadecimal if it starts with 0x, or if `is_hex`.
std::optional<uint32_t> RntiOf(std::string_view text, bool is_hex);

// 0 if the text is missing.
StatusOr<double> BufferBits(std::string_view text, double bits_per_unit, DecimalMarks marks);

}  // namespace noma
