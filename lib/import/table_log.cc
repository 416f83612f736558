#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "lib/base/text.h"
#include "lib/import/column_names.h"
#include "lib/import/log_formats.h"
#include "lib/import/log_values.h"
#include "lib/import/table_layout.h"

namespace noma {
namespace {

// Thermal noise in the 2 MHz of an IEEE 802.15.4 channel, and a noise figure of 6 dB.
constexpr double kK7NoiseDbm = -105;

bool IsAllDigits(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), IsDigit);
}

// Settles for a poorer header where there is no good one, so that the error can list its columns.
StatusOr<std::unique_ptr<TableReader>> OpenLogTable(TextFile& file, const LogOptions& options) {
  for (const int least_score : {2, 1, 0}) {
    auto table = TableReader::Open(file, [&](std::span<const std::string_view> names) {
      return HeaderScore(names, options) >= least_score;
    });
    if (!table.ok()) return Status(StatusCode::kNotFound, table.status().message());
    if (*table) return table;
  }
  return Error(StatusCode::kNotFound,
               "{}: found no table, OpenAirInterface statistics or srsRAN metrics", file.name());
}

std::string NameOfKind(TableKind kind) {
  if (kind == TableKind::kScope) return "srsLTE/SCOPE metrics";
  if (kind == TableKind::kNs3) return "ns-3 SINR table";
  if (kind == TableKind::kK7) return "K7 link trace";
  return kind == TableKind::kPlain ? "table" : "table with a column per device";
}

class TableLog {
 public:
  TableLog(const LogFile& file, LogOptions options, Measurements& log)
      : file_(file), options_(std::move(options)), log_(log) {}

  StatusOr<Recognition> Read() {
    NOMA_ASSIGN_OR_RETURN(table_, OpenLogTable(file_.text, options_));
    NOMA_RETURN_IF_ERROR(At(table_->place(), Prepare()));
    NOMA_RETURN_IF_ERROR(SettleDateOrder());
    if (layout_.receiver >= 0) NOMA_RETURN_IF_ERROR(ChooseReceiver());

    const Column& time_column = table_->columns()[layout_.time];
    TimeScale time(ReadTimeName(time_column.unit).unit_seconds
                       ? fmt::format("{} ({})", time_column.name, time_column.unit)
                       : time_column.name,
                   options_, table_->decimal_marks());
    NOMA_RETURN_IF_ERROR(ForEachRow([&] { return AddRow(time); }));
    if (table_->encoding_warning()) log_.Warn(*table_->encoding_warning());
    return Describe(time);
  }

 private:
  const std::string& NameOf(int column) const { return table_->columns()[column].name; }

  Status Prepare() {
    NOMA_ASSIGN_OR_RETURN(layout_, ChooseLayout(table_->columns(), options_));
    if (!layout_.doubt.empty()) log_.Warn(layout_.doubt);
    const std::string& channel = NameOf(layout_.channels.front().index);
    const bool file_says_downlink =
        layout_.kind == TableKind::kNs3 &&
        SaysDownlink(std::filesystem::path(file_.text.name()).filename().string());
    if (layout_.is_downlink || file_says_downlink) {
      if (file_.is_in_folder && options_.snr_columns.empty()) {
        return Error(StatusCode::kNotFound,
                     "{} measures the downlink; to import it anyway, name "
                     "the file or give --snr-column",
                     channel);
      }
      log_.Warn(fmt::format("{} seems to measure the downlink, and the scheduler is for the uplink",
                            channel));
    }
    if (layout_.kind == TableKind::kScope && KeyOf(channel) == "ulsinr") {
      options_.missing_values.push_back(0);
    }
    if (layout_.kind == TableKind::kK7 && !options_.noise_dbm &&
        options_.unit.value_or(ChannelUnit::kDbm) == ChannelUnit::kDbm) {
      options_.noise_dbm = kK7NoiseDbm;
      log_.Assume(fmt::format("a noise floor of {} dBm", kK7NoiseDbm));
      log_.Warn(
          "a K7 trace holds powers, so each SNR rests on an assumed noise floor; give the "
          "true one with --noise-dbm");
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

  // One date with a part above 12 settles them all. Within a single day the order does not matter.
  Status SettleDateOrder() {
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

  // A K7 trace has every link of a mesh, and a cell has one receiver.
  Status ChooseReceiver() {
    std::map<std::string, std::set<DeviceId>, std::less<>> senders;
    int64_t links = 0;
    NOMA_RETURN_IF_ERROR(ForEachRow([&] {
      const std::string receiver(table_->cell(layout_.receiver));
      if (FilterThatDrops() >= 0 || receiver.empty()) return OkStatus();
      links += senders[receiver].insert(DeviceIdOf(table_->cell(layout_.device))).second;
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
      if (!options_.filters[i].Keeps(table_->cell(layout_.filters[i]))) return i;
    }
    return -1;
  }

  std::string_view TimeText() {
    const std::string_view time = table_->cell(layout_.time);
    const std::string_view date = table_->cell(layout_.date);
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
    if (SaysDownlink(table_->cell(layout_.direction))) return "downlink";
    return IsMissing(TimeText()) ? "no time" : "";
  }

  // Some logs add cells at the end of a row, which is harmless. A decimal comma that splits a
  // number in two is not.
  Status CheckLongRow() {
    if (table_->separator() == ',' && !table_->decimal_marks().point) {
      for (const ChannelColumn& channel : layout_.channels) {
        if (!IsAllDigits(table_->cell(channel.index + 1))) continue;
        return Invalid(
            "{}: the row has more cells than the header, perhaps from decimal commas; "
            "use semicolons between cells, or name every column",
            table_->place());
      }
    }
    if (!std::exchange(has_long_row_, true)) {
      log_.Warn(fmt::format(
          "{}: the row has more cells than the header; those at its end were "
          "ignored. If a cell holds an unquoted separator, the row was misread: quote it",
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
    const StatusOr<double> seconds = time.Seconds(TimeText(), log_);
    if (!seconds.ok()) return table_->Blame(layout_.time, seconds.status());
    const StatusOr<double> buffer_bits =
        BufferBits(table_->cell(layout_.buffer), bits_per_buffer_unit_, table_->decimal_marks());
    if (!buffer_bits.ok()) return table_->Blame(layout_.buffer, buffer_bits.status());

    for (size_t i = 0; i < scales_.size(); ++i) {
      const int column = layout_.channels[i].index;
      const auto snr_db = scales_[i].SnrDb(table_->cell(column), log_);
      if (!snr_db.ok()) return table_->Blame(column, snr_db.status());
      if (!*snr_db) continue;
      const Status status = log_.Add({*seconds, DeviceOf(column), **snr_db, *buffer_bits,
                                      table_->cell(layout_.cell), layout_.device_is_rnti});
      if (!status.ok()) return At(table_->place(), status);
    }
    return OkStatus();
  }

  std::string_view DeviceOf(int channel_column) const {
    if (layout_.device >= 0) return table_->cell(layout_.device);
    return scales_.size() > 1 ? NameOf(channel_column) : file_.device;
  }

  Recognition Describe(const TimeScale& time) const {
    std::string channel = NameOf(layout_.channels.front().index);
    std::string device = layout_.device >= 0 ? NameOf(layout_.device) : "the file's name";
    if (scales_.size() > 1) {
      channel += " to " + NameOf(layout_.channels.back().index);
      device = "the column's name";
    }
    return {NameOfKind(layout_.kind), time.Describe(), device,
            fmt::format("{}, {}", channel, scales_.front().Describe()), scales_.front().unit()};
  }

  const LogFile& file_;
  LogOptions options_;  // The user's, and what this file's layout adds.
  Measurements& log_;
  std::unique_ptr<TableReader> table_;
  TableLayout layout_;
  std::vector<ChannelScale> scales_;  // One for each of the layout's channels.
  double bits_per_buffer_unit_ = 0;
  std::string joined_time_;
  bool has_long_row_ = false;
};

}  // namespace

StatusOr<Recognition> ReadTableLog(const LogFile& file, const LogOptions& options,
                                   Measurements& log) {
  return TableLog(file, options, log).Read();
}

}  // namespace noma
