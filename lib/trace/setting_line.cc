#include "lib/trace/setting_line.h"

#include <algorithm>
#include <vector>

#include "lib/base/text.h"
#include "lib/simulation/nr_radio.h"
#include "lib/trace/table/fields.h"
#include "lib/trace/table/numbers.h"

namespace noma {
namespace {

std::string_view Strip(std::string_view text, std::string_view characters) {
  text.remove_prefix(std::min(text.find_first_not_of(characters), text.size()));
  return text.substr(0, text.find_last_not_of(characters) + 1);
}

// A typo, a name without its unit ("rb-bandwidth"), or a name with a suffix ("slots-per-frame").
bool IsNearMiss(std::string_view key, std::string_view setting) {
  constexpr size_t kLongName = 8;
  const bool is_long = std::min(key.size(), setting.size()) >= kLongName;
  return (is_long && setting.starts_with(key)) || key.starts_with(setting) ||
         EditDistance(key, setting) <= (is_long ? 2 : 1);
}

// `Row` is Setting or RadioSetting. `trial` is a scratch object on which the value is parsed.
template <typename Row, typename Target>
Status StoreSetting(const Row& setting, Target&& trial, std::string_view text,
                    SettingValues& values) {
  if (const Status status = setting.set(trial, LowerCase(text)); !status.ok()) {
    double number = 0;  // It may be 0,001 or 20.0.
    if (!ParseNumber(text, {}, number).ok() || !setting.set(trial, ToText(number)).ok()) {
      return At(setting.name, status);
    }
  }
  const std::string value = setting.get(trial);
  const std::string& stored = values.emplace(setting.name, value).first->second;
  if (stored == value) return OkStatus();
  return Invalid("{} is {} here and {} above", setting.name, value, stored);
}

}  // namespace

Status ReadSettingLine(std::string_view line, SettingValues& values, TraceKind kind) {
  constexpr size_t kMaxKeyBytes = 64;
  constexpr std::string_view kPadding = " \t\",;|";  // A spreadsheet pads the line to a full row.
  const size_t sign = line.find_first_of("=:");
  if (sign == std::string_view::npos) return OkStatus();
  const std::string key = KeyOf(line.substr(0, sign));
  const std::string_view value = Strip(line.substr(sign + 1), kPadding);
  const bool is_prose = line[sign] == ':' && (value.empty() || !IsDigit(value.front()));
  if (is_prose || key.size() > kMaxKeyBytes) return OkStatus();

  const bool is_nr = kind == TraceKind::kNr;
  std::vector<std::string_view> names;
  for (const Setting& setting : is_nr ? NrCellSettings() : CellSettings()) {
    if (key == KeyOf(setting.name)) return StoreSetting(setting, CellConfig(), value, values);
    names.push_back(setting.name);
  }
  for (const RadioSetting& setting : RadioSettings().first(is_nr ? RadioSettings().size() : 0)) {
    if (key == KeyOf(setting.name)) return StoreSetting(setting, RadioConfig(), value, values);
    names.push_back(setting.name);
  }
  for (const std::string_view name : names) {
    if (!IsNearMiss(key, KeyOf(name))) continue;
    return Invalid("{} is not a setting; write \"# {}=...\", or reword the comment",
                   Quoted(Strip(line.substr(0, sign), "# \t\"")), name);
  }
  return OkStatus();
}

}  // namespace noma
