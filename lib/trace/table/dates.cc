#include "lib/trace/table/dates.h"

#include <array>
#include <cmath>

#include <absl/time/time.h>

#include "lib/base/text.h"
#include "lib/trace/table/fields.h"

namespace noma {
namespace {

constexpr std::array<std::string_view, 10> kDateFormats = {
    "%E4Y-%m-%d", "%E4Y/%m/%d", "%E4Y.%m.%d",  "%d.%m.%E4Y",     "%d %b %E4Y",
    "%d-%b-%E4Y", "%b %d %E4Y", "%b %d, %E4Y", "%a, %d %b %E4Y", ""};
constexpr std::array<std::string_view, 2> kDayFirstFormats = {"%d/%m/%E4Y", "%d-%m-%E4Y"};
constexpr std::array<std::string_view, 2> kMonthFirstFormats = {"%m/%d/%E4Y", "%m-%d-%E4Y"};
constexpr std::array<std::string_view, 7> kClockFormats = {
    " %H:%M:%E*S", " %H:%M:%E*S %Ez", " %H:%M", " %H:%M %Ez", " %I:%M:%E*S %p", " %I:%M %p", ""};
constexpr std::array<std::string_view, 6> kWholeFormats = {
    "%E4Y.%m.%d %H.%M.%E*S",    "%E4Y%m%d",          "%E4Y%m%d %H:%M:%E*S",
    "%a %b %d %H:%M:%E*S %E4Y", "%E4Y%m%d %H%M%E*S", "%E4Y%m%d %H%M%E*S %Ez"};

// Normalises separators and zone names, so that fewer formats are needed.
std::string NormalizedDate(std::string_view field) {
  std::string text(Trim(field));
  if (text.ends_with("UTC") || text.ends_with("GMT")) text.resize(text.size() - 3);
  for (size_t i = 1; i + 1 < text.size(); ++i) {
    if (!IsDigit(text[i - 1])) continue;
    const bool is_in_clock = text.find(':') < i;
    if ((text[i] == 'T' || text[i] == '_') && IsDigit(text[i + 1])) text[i] = ' ';
    if (text[i] == ',' && is_in_clock) text[i] = '.';
    if (text[i] == ',' && text.find(':') == text.find_first_not_of("0123456789", i + 2))
      text[i] = ' ';
  }
  return text;
}

bool FitsFormat(const std::string& format, const std::string& text, double& seconds) {
  absl::Time time;
  if (format.empty() || !absl::ParseTime(format, text, &time, nullptr)) return false;
  seconds = absl::ToDoubleSeconds(time - absl::UnixEpoch());
  return std::isfinite(seconds);  // Abseil also knows "infinite-future".
}

}  // namespace

std::optional<DateOrder> NumericDate::order() const {
  constexpr int kMonths = 12;
  if (first > kMonths) return DateOrder::kDayFirst;
  if (second > kMonths) return DateOrder::kMonthFirst;
  return {};
}

std::optional<NumericDate> NumericDateOf(std::string_view text) {
  NumericDate date;
  text = Trim(text);
  for (int* const part : {&date.first, &date.second}) {
    const size_t end = text.find_first_of("/-");
    if (end > 2 || !Parse(text.substr(0, end), *part).ok()) return {};
    text.remove_prefix(end + 1);
  }
  return date;
}

StatusOr<double> DateParser::Parse(std::string_view text) {
  if (const std::optional<NumericDate> date = order_ ? std::nullopt : NumericDateOf(text)) {
    order_ = date->order();
    if (!order_) {
      return Invalid("{} may start with the day or the month; give --date-order dmy or mdy",
                     Quoted(text));
    }
  }
  constexpr size_t kLongestDate = 64;
  double seconds = 0;
  const std::string plain = text.size() <= kLongestDate ? NormalizedDate(text) : "";
  if (!FitsFormat(format_, plain, seconds) && !FindFormat(plain, seconds)) {
    return Invalid(
        "{} is neither a number nor a valid date such as 2024-01-31 13:45:00, with a four-digit "
        "year",
        Quoted(text));
  }
  if (format_.starts_with(' ') && previous_seconds_) {  // There is no date before the clock.
    constexpr double kDaySeconds = 86'400;
    const double day = std::round((*previous_seconds_ - seconds) / kDaySeconds);
    seconds += kDaySeconds * day;
    // A long step across midnight is ambiguous: it could also be the next device's rows of the same
    // day.
    constexpr double kLongestStepSeconds = 3600;
    if (day != std::floor(*previous_seconds_ / kDaySeconds) &&
        std::abs(seconds - *previous_seconds_) > kLongestStepSeconds) {
      return Invalid(
          "{} may be on the day of the row before, or past midnight; add a column of dates",
          Quoted(text));
    }
  }
  previous_seconds_ = seconds;
  return seconds;
}

bool DateParser::FindFormat(const std::string& text, double& seconds) {
  const auto fits = [&](std::string_view date, std::string_view clock) {
    format_.assign(date).append(clock);
    return FitsFormat(format_, text, seconds);
  };
  for (const std::string_view clock : kClockFormats) {
    for (const std::string_view date : kDateFormats) {
      if (fits(date, clock)) return true;
    }
    if (!order_) continue;
    for (const std::string_view date :
         order_ == DateOrder::kDayFirst ? kDayFirstFormats : kMonthFirstFormats) {
      if (fits(date, clock)) return true;
    }
  }
  for (const std::string_view format : kWholeFormats) {
    if (fits(format, "")) return true;
  }
  return false;
}

}  // namespace noma
