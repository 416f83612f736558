#include "lib/import/log_values.h"

#include <algorithm>
#include <cmath>

#include "lib/base/text.h"
#include "lib/import/column_names.h"
#include "lib/radio/units.h"
#include "lib/trace/table/fields.h"

namespace noma {
namespace {

// 20240131134500 is a date; as an epoch time it would be centuries away in any unit.
// 20240131 could be seconds, so it needs a column that says "date".
bool IsCompactDate(std::string_view text, std::string_view column) {
  return text.starts_with("20") && std::all_of(text.begin(), text.end(), IsDigit) &&
         (text.size() == 14 || (text.size() == 8 && KeyOf(column).starts_with("date")));
}

}  // namespace

TimeScale::TimeScale(std::string_view column, const LogOptions& options, DecimalMarks marks)
    : column_(column),
      marks_(marks),
      unit_seconds_(options.time_unit_seconds ? options.time_unit_seconds
                                              : ReadTimeName(column).unit_seconds),
      dates_(options.date_order) {}

StatusOr<double> TimeScale::Seconds(std::string_view text, Measurements& log) {
  if (text.find_first_of(":/") != std::string_view::npos || IsCompactDate(text, column_)) {
    return dates_.Parse(text);
  }
  double value = 0;
  if (const Status status = ParseNumber(text, marks_, value); !status.ok()) {
    StatusOr<double> date = dates_.Parse(text);
    const bool is_numeric = text.find_first_not_of("0123456789,") == std::string_view::npos;
    return date.ok() || !is_numeric ? std::move(date) : status;
  }
  if (!unit_seconds_) unit_seconds_ = GuessUnit(value, log);
  constexpr double kMaxAbsSeconds = 1e15;
  const double seconds = value * *unit_seconds_;
  if (!(std::abs(seconds) <= kMaxAbsSeconds)) return Invalid("{} is not a time", Quoted(text));
  return seconds;
}

double TimeScale::GuessUnit(double first_value, Measurements& log) {
  if (first_value >= 1e17) return 1e-9;
  if (first_value >= 1e14) return 1e-6;
  if (first_value >= 1e11) return 1e-3;
  // A spreadsheet counts days from 1900, so these are the years 2000 to 2050.
  if (first_value >= 36'526 && first_value <= 54'789) {
    // A day number with a time has many decimals and yet comes to a whole second.
    constexpr double kDaySeconds = 86'400;
    const auto is_whole = [](double x) { return std::abs(x - std::round(x)) < 1e-3; };
    const bool is_day_and_time =
        is_whole(first_value * kDaySeconds) && !is_whole(first_value * 1e6);
    if (is_day_and_time || KeyOf(column_).starts_with("date")) return kDaySeconds;
    log.Warn(
        fmt::format("{} was read as seconds; if it holds a spreadsheet's day numbers, give "
                    "--time-unit d",
                    column_));
  }
  is_taken_for_seconds_ = first_value < 1e9;
  return 1;
}

std::string TimeScale::Describe() const {
  for (const Named<double>& unit : kTimeUnits) {
    if (unit.value == unit_seconds_) return fmt::format("{}, in {}", column_, unit.name);
  }
  return column_;
}

StatusOr<ChannelScale> ChannelScale::Create(std::string_view column,
                                            std::optional<ChannelUnit> unit,
                                            const LogOptions& options, DecimalMarks marks) {
  ChannelScale scale;
  const ChannelUnit fallback = options.noise_dbm ? ChannelUnit::kDbm : ChannelUnit::kDb;
  scale.unit_ = options.unit.value_or(unit.value_or(fallback));
  if (scale.unit_ == ChannelUnit::kDbm && !options.noise_dbm) {
    return Invalid("{} is a power and not an SNR; give the noise floor with --noise-dbm X", column);
  }
  if (scale.unit_ != ChannelUnit::kDbm && options.noise_dbm) {
    return Invalid("--noise-dbm is for a power, and {} is an SNR {}; add --unit dbm if it is not",
                   column, scale.Describe());
  }
  scale.noise_dbm_ = options.noise_dbm.value_or(0);
  scale.missing_values_ = options.missing_values;
  scale.marks_ = marks;
  return scale;
}

StatusOr<std::optional<double>> ChannelScale::SnrDb(std::string_view text,
                                                    Measurements& log) const {
  if (IsMissing(text) || IsSpreadsheetError(text)) return SnrDb(NAN, log);
  if (!IsDigit(text.back())) {
    const std::string lower = LowerCase(text);
    if (lower.ends_with("dbm") && unit_ != ChannelUnit::kDbm) {
      return Invalid("{} is a power and not an SNR; import it with --unit dbm --noise-dbm X",
                     Quoted(text));
    }
    const std::string_view suffix = unit_ == ChannelUnit::kDb    ? "db"
                                    : unit_ == ChannelUnit::kDbm ? "dbm"
                                                                 : "";
    if (lower.ends_with(suffix)) text.remove_suffix(suffix.size());
  }
  double value = 0;
  NOMA_RETURN_IF_ERROR(ParseNumber(text, marks_, value));
  return SnrDb(value, log);
}

StatusOr<std::optional<double>> ChannelScale::SnrDb(double value, Measurements& log) const {
  const auto skip = [&log](std::string_view reason) {
    log.Skip(reason);
    return std::optional<double>();
  };
  if (!std::isfinite(value)) return skip(kSkippedEmpty);
  if (std::find(missing_values_.begin(), missing_values_.end(), value) != missing_values_.end()) {
    return skip(fmt::format("{} stands for no measurement", value));
  }
  double snr_db = unit_ == ChannelUnit::kDeciDb ? value / 10 : value - noise_dbm_;
  if (unit_ == ChannelUnit::kLinear) {
    if (value < 0) return Invalid("{} is negative, so not linear; try --unit db", value);
    if (!std::isnormal(value)) return skip("a linear SNR of 0");
    snr_db = LinearToDb(value);
  }
  return std::abs(snr_db) <= kMaxAbsSnrDb ? std::optional(snr_db) : skip(kSkippedImpossible);
}

std::string ChannelScale::Describe() const {
  if (unit_ == ChannelUnit::kDbm) return fmt::format("in dBm, over noise of {} dBm", noise_dbm_);
  if (unit_ == ChannelUnit::kLinear) return "on a linear scale";
  return unit_ == ChannelUnit::kDb ? "in dB" : "in tenths of a dB";
}

bool IsSpreadsheetError(std::string_view text) {
  return text.starts_with('#') && (text.ends_with('!') || text.ends_with('?'));
}

bool IsMostlyNumbers(std::span<const std::string_view> fields) {
  int numbers_minus_others = 0;
  for (const std::string_view field : fields) {
    if (IsMissing(field) || IsSpreadsheetError(field)) continue;
    double value = 0;
    numbers_minus_others += ParseNumber(field, {.point = true, .comma = true}, value).ok() ? 1 : -1;
  }
  return numbers_minus_others > 0;
}

std::optional<uint32_t> RntiOf(std::string_view text, bool is_hex) {
  const bool has_prefix = text.starts_with("0x") || text.starts_with("0X");
  text.remove_prefix(has_prefix ? 2 : 0);
  uint16_t rnti = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, error] =
      std::from_chars(text.data(), end, rnti, has_prefix || is_hex ? 16 : 10);
  // A column of whole numbers with a gap comes out of pandas as 5.0.
  const bool is_whole = stop == end || (!is_hex && std::string_view(stop, end) == ".0");
  return error == std::errc() && is_whole ? std::optional<uint32_t>(rnti) : std::nullopt;
}

StatusOr<double> BufferBits(std::string_view text, double bits_per_unit, DecimalMarks marks) {
  double value = 0;
  if (!IsMissing(text)) NOMA_RETURN_IF_ERROR(ParseNumber(text, marks, value));
  if (!(value >= 0)) return Invalid("{} is not the size of a buffer", Quoted(text));
  return value * bits_per_unit;
}

}  // namespace noma
