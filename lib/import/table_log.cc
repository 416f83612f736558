#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "lib/base/text.h"
#include "lib/import/column_names.h"
#include "lib/import/file_readers.h"
#include "lib/import/log_values.h"
#include "lib/import/table_layout.h"
#include "lib/import/table_survey.h"

namespace noma {
namespace {

bool IsAllDigits(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), IsDigit);
}

class TableLog {
 public:
  TableLog(const LogFile& file, LogOptions options, Measurements& log)
      : file_(file), options_(std::move(options)), log_(log) {}

  FileResult Read() {
    NOMA_ASSIGN_OR_RETURN(table_, OpenLogTable(file_.text, options_));
    if (!table_) return std::nullopt;
    const std::string header_place = table_->place();
    NOMA_RETURN_IF_ERROR(At(header_place, ChooseColumns()));
    NOMA_RETURN_IF_ERROR(At(header_place, ApplyFormat()));
    NOMA_RETURN_IF_ERROR(At(header_place, ChooseScales()));
    NOMA_RETURN_IF_ERROR(FindDateOrder());
    if (layout_.receiver >= 0) NOMA_RETURN_IF_ERROR(ChooseReceiver());

    const Column time_column = layout_.time >= 0 ? table_->columns()[layout_.time] : Column();
    TimeScale time(ReadTimeName(time_column.unit).unit_seconds
                       ? fmt::format("{} ({})", time_column.name, time_column.unit)
                       : time_column.name,
                   options_, table_->decimal_marks());
    NOMA_RETURN_IF_ERROR(ForEachRow([&] { return AddRow(time); }));
    WarnOfLargeTimeSteps(time);
    if (table_->encoding_warning()) log_.Warn(*table_->encoding_warning());
    return Describe(time);
  }

 private:
  struct DeviceRows {
    int64_t rows = 0;
    double buffer_bits = 0;
  };

  const std::string& NameOf(int column) const { return table_->columns()[column].name; }

  // If the chosen device column is only a row counter, it is excluded and the choice is repeated.
  Status ChooseColumns() {
    std::vector<Column> columns = table_->columns();
    while (true) {
      NOMA_ASSIGN_OR_RETURN(layout_, ChooseLayout(columns, options_));
      if (layout_.device < 0 || !options_.device_column.empty() ||
          DeviceRankOf(NameOf(layout_.device)) != kVagueDeviceRank || !IsDeviceColumnACounter()) {
        return OkStatus();
      }
      log_.Warn(
          fmt::format("{} hardly repeats, so it was taken to count the rows; if it names "
                      "devices, give --device-column",
                      Quoted(NameOf(layout_.device))));
      columns[layout_.device].name = "";
    }
  }

  bool IsDeviceColumnACounter() {
    std::function<std::string_view()> time_text;
    if (layout_.time >= 0) time_text = [this] { return TimeText(); };
    const IdColumn kind = SurveyIdColumn(*table_, layout_.device, time_text);
    if (kind == IdColumn::kRestartingCounter) {
      log_.Warn(
          fmt::format("{} was taken for the device, but it counts up and starts again; if it "
                      "counts packets, rename it",
                      Quoted(NameOf(layout_.device))));
    }
    return kind == IdColumn::kCounter;
  }

  Status ApplyFormat() {
    const LogFormat& format = *layout_.format;
    const std::string& channel = NameOf(layout_.channels.front().index);
    const bool is_downlink =
        layout_.is_downlink ||
        (!format.signature.empty() &&
         SaysDownlink(std::filesystem::path(file_.text.name()).filename().string()));
    if (file_.is_optional && layout_.time < 0) {
      return Error(StatusCode::kNotFound, "it has no clock; to import it anyway, name the file");
    }
    if (file_.is_optional && is_downlink && options_.snr_columns.empty()) {
      return Error(
          StatusCode::kNotFound,
          "{} measures the downlink; to import it anyway, name the file or give --snr-column",
          channel);
    }
    for (const std::string& warning : layout_.warnings) log_.Warn(warning);
    if (is_downlink) {
      log_.Warn(fmt::format("{} seems to measure the downlink, and the scheduler is for the uplink",
                            channel));
    }
    if (layout_.time < 0) log_.Assume("1 s between the rows of a device, since there is no clock");
    if (format.zero_is_missing && layout_.has_usual_channel) options_.missing_values.push_back(0);
    if (!options_.time_unit_seconds && options_.time_column.empty()) {
      options_.time_unit_seconds = format.time_unit_seconds;
    }
    if (format.noise_dbm && !options_.noise_dbm &&
        options_.unit.value_or(ChannelUnit::kDbm) == ChannelUnit::kDbm) {
      options_.noise_dbm = format.noise_dbm;
      log_.Assume(fmt::format("a noise floor of {} dBm", *format.noise_dbm));
      log_.Warn(
          fmt::format("a {} holds powers, so each SNR rests on an assumed noise floor; give "
                      "the true one with --noise-dbm",
                      format.name));
    }
    return OkStatus();
  }

  Status ChooseScales() {
    if (!options_.unit && !options_.noise_dbm && !layout_.channels.front().unit &&
        HasPowersInTenths(*table_, layout_.channels.front().index)) {
      options_.unit = ChannelUnit::kDeciDb;
      log_.Warn(
          "the powers are in tenths of a dBm, so the SNR was read in tenths too; if it is "
          "not, give --unit db");
    }
    for (const ChannelColumn& column : layout_.channels) {
      NOMA_ASSIGN_OR_RETURN(scales_.emplace_back(),
                            ChannelScale::Create(NameOf(column.index), column.unit, options_,
                                                 table_->decimal_marks()));
    }
    if (layout_.buffer >= 0) {
      const Column& buffer = table_->columns()[layout_.buffer];
      bits_per_buffer_unit_ = BitsPerBufferUnit(buffer.name + " " + buffer.unit);
    }
    return OkStatus();
  }

  // From the first row, until the last or until `is_done`.
  template <typename Visit>
  Status ForEachRow(Visit visit, const bool& is_done = false) {
    NOMA_RETURN_IF_ERROR(table_->Rewind());
    while (!is_done) {
      NOMA_ASSIGN_OR_RETURN(const bool has_row, table_->Next());
      if (!has_row) break;
      NOMA_RETURN_IF_ERROR(visit());
    }
    return OkStatus();
  }

  // One date with a part above 12 decides the order for all. Within a single day the order does not
  // matter.
  Status FindDateOrder() {
    std::optional<NumericDate> first;
    bool is_one_day = true;
    bool is_done = options_.date_order.has_value();
    NOMA_RETURN_IF_ERROR(ForEachRow(
        [&] {
          const std::string_view text = TimeText();
          if (IsMissing(text)) return OkStatus();
          const std::optional<NumericDate> date = NumericDateOf(text);
          if (!first) first = date;
          is_one_day = is_one_day && date == first;
          if (date) options_.date_order = date->order();
          is_done = !date || options_.date_order;
          return OkStatus();
        },
        is_done));
    if (first && is_one_day && !options_.date_order) {
      options_.date_order = DateOrder::kDayFirst;
      log_.Warn(
          "dates were read with the day first; if files from several days come out in the "
          "wrong order, give --date-order mdy");
    }
    return OkStatus();
  }

  // The log has every link of a mesh, and a cell has one receiver.
  Status ChooseReceiver() {
    std::map<std::string, std::set<DeviceId>, std::less<>> senders;
    int64_t links = 0;
    NOMA_RETURN_IF_ERROR(ForEachRow([&] {
      const std::string receiver(table_->field(layout_.receiver));
      if (FilterThatDrops() >= 0 || receiver.empty()) return OkStatus();
      links += senders[receiver].insert(DeviceIdOf(table_->field(layout_.device))).second;
      if (links <= kMaxSamples / 10) return OkStatus();
      return Invalid("{}: too many links to choose a receiver; give --where dst=N",
                     table_->place());
    }));
    if (senders.size() < 2) return OkStatus();
    const auto best = std::max_element(
        senders.begin(), senders.end(),
        [](const auto& a, const auto& b) { return a.second.size() < b.second.size(); });
    const std::string& column = NameOf(layout_.receiver);
    options_.filters.push_back({column, {LowerCase(best->first)}});
    layout_.filters.push_back(layout_.receiver);
    log_.Warn(
        fmt::format("node {} hears the most others and was taken for the base station; choose "
                    "another with --where {}=N",
                    Quoted(best->first), column));
    return OkStatus();
  }

  int FilterThatDrops() const {
    for (int i = 0; i < std::ssize(layout_.filters); ++i) {
      if (!options_.filters[i].Keeps(table_->field(layout_.filters[i]))) return i;
    }
    return -1;
  }

  std::string_view TimeText() {
    const std::string_view time = table_->field(layout_.time);
    const std::string_view date = table_->field(layout_.date);
    if (date.size() == 8 && IsAllDigits(date) && time.size() <= 6 && IsAllDigits(time)) {
      return joined_time_ = fmt::format("{} {:0>6}", date, time);  // YYYYMMDD and HHMMSS.
    }
    const bool is_time_of_day = time.find(':') <= 2;
    if (layout_.date < 0 || !is_time_of_day) return time;
    return joined_time_.assign(date).append(" ").append(time);
  }

  // Empty if the row is wanted.
  std::string ReasonToSkip() {
    if (table_->is_cut_short()) return std::string(kSkippedCutShort);
    if (const int filter = FilterThatDrops(); filter >= 0)
      return options_.filters[filter].SkipReason();
    if (SaysDownlink(table_->field(layout_.direction))) return "downlink";
    if (layout_.device_is_rnti && RntiOf(table_->field(layout_.device), /*is_hex=*/false) == 0) {
      return std::string(kSkippedRntiZero);
    }
    if (layout_.time >= 0) return IsMissing(TimeText()) ? "no time" : "";
    const std::string label = KeyOf(table_->field(0));
    const bool is_summary =
        label == "total" || label == "sum" || label == "mean" || label == "average";
    return is_summary ? "a row of totals" : "";
  }

  // Some logs add fields at the end of a row, which is harmless. A decimal comma that splits a
  // number in two is not.
  Status CheckLongRow() {
    if (table_->separator() == ',' && !table_->decimal_marks().point) {
      for (const ChannelColumn& channel : layout_.channels) {
        if (!IsAllDigits(table_->field(channel.index + 1))) continue;
        return Invalid(
            "{}: the row has more fields than the header, perhaps from decimal commas; "
            "use semicolons between fields, or name every column",
            table_->place());
      }
    }
    if (!std::exchange(has_long_row_, true)) {
      log_.Warn(fmt::format(
          "{}: the row has more fields than the header; those at its end were "
          "ignored. If a field holds an unquoted separator, the row was misread: quote it",
          table_->place()));
    }
    return OkStatus();
  }

  Status AddRow(TimeScale& time) {
    if (const std::string reason = ReasonToSkip(); !reason.empty()) {
      log_.Skip(reason, std::ssize(layout_.channels));
      return OkStatus();
    }
    if (table_->is_too_long()) NOMA_RETURN_IF_ERROR(CheckLongRow());
    const StatusOr<double> seconds = layout_.time >= 0 ? time.Seconds(TimeText(), log_)
                                                       : static_cast<double>(RowsOfDevice().rows++);
    if (!seconds.ok()) return table_->InColumn(layout_.time, seconds.status());
    const double step_seconds = std::abs(*seconds - std::exchange(last_seconds_, *seconds));
    if (step_seconds > 0) least_step_seconds_ = std::min(least_step_seconds_, step_seconds);
    const StatusOr<double> buffer_bits =
        BufferBits(table_->field(layout_.buffer), bits_per_buffer_unit_, table_->decimal_marks());
    if (!buffer_bits.ok()) return table_->InColumn(layout_.buffer, buffer_bits.status());
    const double new_bits = IsRepeatedBufferReport(*buffer_bits) ? 0 : *buffer_bits;
    const bool is_rnti = layout_.device_is_rnti && options_.device_column.empty();

    for (size_t i = 0; i < scales_.size(); ++i) {
      const int column = layout_.channels[i].index;
      const auto snr_db = scales_[i].SnrDb(table_->field(column), log_);
      if (!snr_db.ok()) return table_->InColumn(column, snr_db.status());
      if (!*snr_db) continue;
      const Status status = log_.Add(
          {*seconds, DeviceOf(column), **snr_db, new_bits, table_->field(layout_.cell), is_rnti});
      if (!status.ok()) return At(table_->place(), status);
    }
    return OkStatus();
  }

  DeviceRows& RowsOfDevice() {
    return rows_of_devices_[{DeviceIdOf(table_->field(layout_.device)),
                             layout_.device_is_rnti ? DeviceIdOf(table_->field(layout_.cell)) : 0}];
  }

  // A gNB repeats a UE's last buffer status report until the next one comes.
  bool IsRepeatedBufferReport(double buffer_bits) {
    if (layout_.buffer < 0 || KeyOf(NameOf(layout_.buffer)).find("bsr") == std::string::npos)
      return false;
    const bool repeats = std::exchange(RowsOfDevice().buffer_bits, buffer_bits) == buffer_bits;
    std::optional<double> bit_rate;
    if (!repeats || buffer_bits == 0 ||
        (table_->Read(layout_.bit_rate, bit_rate).ok() && bit_rate > 0))
      return false;
    log_.Warn(std::string(kStuckBufferWarning));
    return true;
  }

  // The unit of times that count from a program's start cannot be told from their magnitude.
  void WarnOfLargeTimeSteps(const TimeScale& time) {
    constexpr double kSlowSeconds = 100;
    if (layout_.time < 0 || !time.is_taken_for_seconds() || !std::isfinite(least_step_seconds_) ||
        least_step_seconds_ < kSlowSeconds)
      return;
    log_.Warn(
        fmt::format("{} was read as seconds, so rows are {:g} s apart or more; if it counts "
                    "milliseconds, give --time-unit ms",
                    NameOf(layout_.time), least_step_seconds_));
  }

  std::string_view DeviceOf(int channel_column) {
    const std::string_view name = table_->field(layout_.device);
    if (layout_.device_is_rnti && options_.device_column.empty() &&
        LowerCase(name).starts_with("0x")) {
      if (const auto rnti = RntiOf(name, /*is_hex=*/true)) return rnti_name_ = ToText(*rnti);
    }
    if (layout_.device >= 0) return name;
    return scales_.size() > 1 ? NameOf(channel_column) : file_.device;
  }

  Recognition Describe(const TimeScale& time) const {
    std::string channel = NameOf(layout_.channels.front().index);
    std::string device = layout_.device >= 0 ? NameOf(layout_.device) : "the file's name";
    if (scales_.size() > 1) {
      channel += " to " + NameOf(layout_.channels.back().index);
      device = "the column's name";
    }
    return {
        scales_.size() > 1 ? "table with a column per device" : std::string(layout_.format->name),
        layout_.time >= 0 ? time.Describe() : std::string(kNoClock), device,
        fmt::format("{}, {}", channel, scales_.front().Describe()), scales_.front().unit()};
  }

  const LogFile& file_;
  LogOptions options_;  // The user's, and what this file's layout adds.
  Measurements& log_;
  std::unique_ptr<TableReader> table_;
  TableLayout layout_;
  std::vector<ChannelScale> scales_;  // One for each of the layout's channels.
  double bits_per_buffer_unit_ = 0;
  // By device and cell.
  absl::flat_hash_map<std::pair<DeviceId, DeviceId>, DeviceRows> rows_of_devices_;
  double last_seconds_ = NAN;
  double least_step_seconds_ = HUGE_VAL;
  std::string joined_time_;
  std::string rnti_name_;
  bool has_long_row_ = false;
};

}  // namespace

FileResult ReadTableLog(const LogFile& file, const LogOptions& options, Measurements& log) {
  return TableLog(file, options, log).Read();
}

}  // namespace noma
