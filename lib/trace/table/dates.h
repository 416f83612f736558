// Dates and times of day, in the spellings that logs and spreadsheets use.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "lib/base/status.h"

namespace noma {

// Resolves an ambiguous date such as 01/02/2024.
enum class DateOrder { kDayFirst, kMonthFirst };

// A date such as 01/02/2024 or 31-01-2024, whose spelling does not say which part is the day.
struct NumericDate {
  int first = 0;
  int second = 0;

  // Absent if both parts could be a month.
  std::optional<DateOrder> order() const;
  bool operator==(const NumericDate&) const = default;
};
std::optional<NumericDate> NumericDateOf(std::string_view text);

// Reads the values of one column, in turn. A time with no zone counts as UTC.
class DateParser {
 public:
  explicit DateParser(std::optional<DateOrder> order = {}) : order_(order) {}

  // Seconds since 1970. A time of day with no date is put on the day nearest to the value before
  // it, so that a log may run past midnight.
  StatusOr<double> Parse(std::string_view text);

 private:
  bool FindFormat(const std::string& text, double& seconds);

  std::optional<DateOrder> order_;
  std::string format_;  // The format of the previous value, which is tried first.
  std::optional<double> previous_seconds_;
};

}  // namespace noma
