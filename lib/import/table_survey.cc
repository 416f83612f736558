#include "lib/import/table_survey.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>

#include <absl/container/flat_hash_set.h>

#include "lib/base/ids.h"
#include "lib/import/column_names.h"
#include "lib/import/log_values.h"
#include "lib/import/table_layout.h"

namespace noma {
namespace {

// Lines of a text log or of prose also split into fields. A real header has no key=value pairs, and
// the rows below it have the same width and contain numbers.
bool IsTable(TableReader& table, bool has_time_and_channel) {
  const auto is_number = [](std::string_view field) { return IsMostlyNumbers({&field, 1}); };
  std::vector<std::string_view> names;
  for (const Column& column : table.columns()) names.emplace_back(column.name);
  const auto is_pair = [](std::string_view name) {
    return name.find('=') < name.find_first_of("([");
  };
  if (std::ranges::count_if(names, is_pair) > 1) return false;
  if (!has_time_and_channel && IsMostlyNumbers(names)) return false;

  constexpr int kRowsToTry = 10;
  int row = 0;
  for (; row < kRowsToTry && table.Next().value_or(false); ++row) {
    const bool fits = table.fields().size() + 1 >= names.size() && !table.is_too_long();
    if (!has_time_and_channel && !fits) return false;
    for (const std::string_view field : table.fields()) {
      if (has_time_and_channel ? std::ranges::any_of(field, IsDigit) : is_number(field))
        return true;
    }
  }
  // If there are no rows, accept a header without numbers; the real read then reports the problem.
  return has_time_and_channel && row == 0 && table.columns().front().unit.empty() &&
         std::ranges::none_of(names, is_number);
}

// Stops at an error without reporting it; the real read gets the same error.
template <typename Visit>
void VisitFirstRows(TableReader& table, int most_rows, Visit visit) {
  if (!table.Rewind().ok()) return;
  for (int row = 0; row < most_rows && table.Next().value_or(false); ++row) visit();
}

}  // namespace

StatusOr<std::unique_ptr<TableReader>> OpenLogTable(TextFile& file, const LogOptions& options) {
  for (const int least_score : {3, 2, 1, 0}) {
    auto table = TableReader::Open(file, [&](std::span<const std::string_view> names) {
      return HeaderScore(names, options) >= least_score;
    });
    if (!table.ok()) return Status(StatusCode::kNotFound, table.status().message());
    if (!*table || !IsTable(**table, least_score == 3)) continue;
    NOMA_RETURN_IF_ERROR((*table)->Rewind());
    return table;
  }
  return nullptr;
}

// Device ids recur, or share a timestamp. A counter does neither, except for a duplicated packet.
IdColumn SurveyIdColumn(TableReader& table, int column,
                        const std::function<std::string_view()>& time_text) {
  constexpr int kMoreThanAnyCellHolds = 250'000;
  absl::flat_hash_set<DeviceId> values;
  absl::flat_hash_set<DeviceId> times;
  int64_t rows = 0;
  absl::flat_hash_set<std::pair<DeviceId, DeviceId>> values_at_times;
  int64_t rises = 0;
  int64_t names = 0;
  DeviceId previous = 0;
  VisitFirstRows(table, kMoreThanAnyCellHolds, [&] {
    constexpr size_t kShortestRecordKey = 24;  // Such as a UUID, which stands for a counter.
    const std::string_view text = table.field(column);
    const DeviceId value = DeviceIdOf(text);
    names += text.size() < kShortestRecordKey && !IsMostlyNumbers({&text, 1});
    ++rows;
    rises += value == std::exchange(previous, value) + 1;
    values.insert(value);
    const DeviceId time = time_text ? DeviceIdOf(time_text()) : rows;
    times.insert(time);
    values_at_times.emplace(value, time);
  });
  if (rows < 4 || 2 * names > rows || 4 * std::ssize(times) <= rows) return IdColumn::kDevices;
  // A packet that several gateways heard has several rows.
  if (values.size() >= 3 && 10 * values.size() > 8 * values_at_times.size())
    return IdColumn::kCounter;
  return 10 * rises > 8 * rows ? IdColumn::kRestartingCounter : IdColumn::kDevices;
}

// Modems such as u-blox's give all levels in tenths. A power below -300 dBm can only be in tenths.
bool HasPowersInTenths(TableReader& table, int channel_column) {
  constexpr std::array kModemPowers = {"signalp", "totalp", "rxp", "txp", "power"};
  std::vector<int> powers;
  bool has_modem_names = false;
  for (int i = 0; i < std::ssize(table.columns()); ++i) {
    const std::string& name = table.columns()[i].name;
    const std::string key = KeyOf(name);
    const bool is_modems =
        std::ranges::any_of(kModemPowers, [&](auto start) { return key.starts_with(start); });
    if (ReadChannelName(name).is_power || is_modems) powers.push_back(i);
    has_modem_names = has_modem_names || is_modems;
  }
  std::set<double> in_tenths;
  bool has_whole_dbm = false;
  bool has_fraction = false;
  VisitFirstRows(table, kTableSampleLines, [&] {
    std::optional<double> value;
    if (table.Read(channel_column, value).ok() && value) {
      has_fraction = has_fraction || *value != std::round(*value);
    }
    for (const int column : powers) {
      if (!table.Read(column, value).ok() || !value) continue;
      const bool is_marker = *value == -999 || *value == -1000;
      if (*value < -300 && *value > -1600 && !is_marker) in_tenths.insert(*value);
      const bool is_received = KeyOf(table.columns()[column].name).find("tx") == std::string::npos;
      has_whole_dbm = has_whole_dbm || (is_received && *value < -30 && *value > -160);
    }
  });
  // A single such value may stand for no measurement.
  return std::ssize(in_tenths) > (has_modem_names ? 0 : 1) && !has_whole_dbm && !has_fraction;
}

}  // namespace noma
