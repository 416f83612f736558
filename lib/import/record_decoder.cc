#include "lib/import/record_decoder.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <re2/re2.h>

#include "lib/base/text.h"
#include "lib/import/column_names.h"
#include "lib/trace/slot_table.h"
#include "lib/trace/table/fields.h"

namespace noma {
namespace {

constexpr double kRadioFrameSeconds = 0.01;
constexpr DecimalMarks kProgramMarks{.point = true};

std::string GivenOr(const std::string& given, std::string_view usual) {
  return given.empty() ? std::string(usual) : given;
}

std::string SnrKeysOf(const LogFormat& format, const LogOptions& options) {
  return options.snr_columns.empty() ? std::string(format.snr) : options.snr_columns.front();
}

// Such as 12, 1.04k or 20.5 Mbps.
std::optional<double> QuantityOf(std::string_view text) {
  double value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  std::string_view unit = Trim(text.substr(stop - text.data()));
  if (unit.ends_with("bps")) unit.remove_suffix(3);
  for (const Named<double> prefix : {Named<double>{"", 1}, {"k", 1e3}, {"M", 1e6}, {"G", 1e9}}) {
    if (error == std::errc() && unit == prefix.name && std::abs(value) < 1e18)
      return value * prefix.value;
  }
  return {};
}

std::optional<double> AmountOf(std::string_view text) {
  const std::optional<double> value = QuantityOf(text);
  return value >= 0 ? value : std::nullopt;
}

// Of a half-open range such as [4, 28) or [4..28), or 0.
int LengthOfRange(const std::string& text) {
  static const RE2 kRange(R"(\W(\d{1,3})\W+(\d{1,3})\W)");
  int first = 0;
  int end = 0;
  return RE2::FullMatch(text, kRange, &first, &end) ? std::max(end - first, 0) : 0;
}

// From the fields of srsRAN's PUSCH: line.
void ReadPusch(const LogRecord& record, UeReport& report) {
  PuschUse use{.prbs = LengthOfRange(record("prb"))};
  if (use.prbs == 0 || !Parse(record("tbs"), use.tbs_bytes).ok() || use.tbs_bytes < 0) return;
  use.symbols = LengthOfRange(record("symb"));
  use.crc_ok = record("crc") == "OK";
  report.pusch = use;
  report.prbs = use.prbs;
  report.received_bytes = use.crc_ok ? use.tbs_bytes : 0;
}

}  // namespace

std::string FirstValue(const LogRecord& record, std::string_view keys) {
  for (const std::string_view key : AlternativesIn(keys)) {
    if (std::string value = record(key); !value.empty()) return value;
  }
  return "";
}

StatusOr<RecordDecoder> RecordDecoder::Create(const LogFormat& format, const LogOptions& options,
                                              Measurements& log, Sink sink) {
  if (options.snr_columns.size() > 1) return Invalid("{}: give one --snr-column", format.name);
  const std::string keys = SnrKeysOf(format, options);
  LogOptions own = options;
  if (format.zero_is_missing && keys == format.snr) own.missing_values.push_back(0);
  const std::optional<ChannelUnit> unit =
      keys == format.snr ? ChannelUnit::kDb : ReadChannelName(keys).unit;
  NOMA_ASSIGN_OR_RETURN(ChannelScale scale, ChannelScale::Create(keys, unit, own, kProgramMarks));
  return RecordDecoder(format, options, std::move(scale), log, std::move(sink));
}

RecordDecoder::RecordDecoder(const LogFormat& format, const LogOptions& options, ChannelScale scale,
                             Measurements& log, Sink sink)
    : format_(&format),
      options_(options),
      time_keys_(GivenOr(options.time_column, format.time)),
      device_keys_(GivenOr(options.device_column, format.device)),
      snr_keys_(SnrKeysOf(format, options)),
      spelling_(device_keys_ == format.device ? format.spelling : DeviceSpelling::kText),
      time_(time_keys_, options, kProgramMarks),
      scale_(std::move(scale)),
      log_(&log),
      sink_(std::move(sink)) {}

void RecordDecoder::SetFrame(FrameNumber system_frame_number) {
  // Another thread's output can garble the line. The next block of statistics corrects the time.
  if (system_frame_number >= kSystemFrames) return;
  if (!has_frame_ && !histories_.empty()) {  // The capture began inside the block before.
    first_frame_ = (system_frame_number - frames_ - format_->period_frames) % kSystemFrames;
  }
  frames_ += (system_frame_number - first_frame_ - frames_) % kSystemFrames;
  ++block_;
  has_frame_ = true;
}

// Fills in the report's device and cell. Returns the reason to skip the record, or an empty text.
std::string_view RecordDecoder::Identify(const LogRecord& record, UeReport& report) const {
  report.name = FirstValue(record, device_keys_);
  report.cell = FirstValue(record, format_->cell);
  report.device = DeviceIdOf(report.name);
  if (report.name.empty()) return "no device";
  if (report.name.size() + report.cell.size() > kMaxDeviceNameBytes) return kSkippedGarbled;
  if (spelling_ == DeviceSpelling::kText) return "";
  const std::optional<uint32_t> rnti = RntiOf(report.name, spelling_ != DeviceSpelling::kRnti);
  if (!rnti) return spelling_ == DeviceSpelling::kRnti ? "" : kSkippedGarbled;
  report.device = *rnti;
  if (spelling_ != DeviceSpelling::kHexRntiAsPrinted) report.name = ToText(*rnti);
  return *rnti == 0 ? kSkippedRntiZero : "";
}

Status RecordDecoder::Take(const LogRecord& record) {
  has_snr_field_ = has_snr_field_ || (!FirstValue(record, snr_keys_).empty() &&
                                      !FirstValue(record, device_keys_).empty());
  UeReport report;
  if (const std::string_view reason = Identify(record, report); !reason.empty()) {
    log_->Skip(reason);
    return OkStatus();
  }
  if (histories_.size() == kMaxRememberedUes) {
    histories_.clear();
    last_cells_.clear();
  }
  UeHistory& history = histories_[{report.device, report.cell}];
  last_cells_[report.device] = report.cell;
  if (time_keys_.empty() && history.block == block_) {
    frames_ += format_->period_frames;
    ++block_;
    log_->Assume(fmt::format("{:g} s between reports that have no time",
                             format_->period_frames * kRadioFrameSeconds));
  }
  history.block = block_;

  for (const RowFilter& filter : options_.filters) {
    const bool is_on_device = KeyOf(filter.column) == KeyOf(device_keys_);
    if (filter.Keeps(record(filter.column)) || (is_on_device && filter.Keeps(report.name)))
      continue;
    log_->Skip(filter.SkipReason());
    return OkStatus();
  }
  if (!options_.buffer_column.empty() && record(options_.buffer_column).empty() &&
      format_->syntax == Syntax::kJson) {
    return Invalid("--buffer-column: the UE has no {}", Quoted(options_.buffer_column));
  }
  if (!time_keys_.empty() && FirstValue(record, time_keys_).empty()) {
    log_->Skip("no time");
    return OkStatus();
  }
  Status status = ReadFields(record, history, report);
  if (status.ok()) return Emit(report);
  // The threads of a program can interleave their lines, but a JSON object is written at once, so
  // an error in it is real.
  if (format_->syntax == Syntax::kJson) return status;
  log_->Skip(kSkippedGarbled);
  return OkStatus();
}

Status RecordDecoder::ReadFields(const LogRecord& record, UeHistory& history, UeReport& report) {
  const StatusOr<double> seconds = time_keys_.empty()
                                       ? kRadioFrameSeconds * static_cast<double>(frames_)
                                       : time_.Seconds(FirstValue(record, time_keys_), *log_);
  if (!seconds.ok()) return At(time_keys_, seconds.status());
  report.seconds = seconds_ = *seconds;
  NOMA_RETURN_IF_ERROR(ReadTraffic(record, history, report));
  if (!FirstValue(record, format_->skip_if).empty()) {
    log_->Skip(format_->skip_reason);
    return OkStatus();
  }
  const StatusOr<std::optional<double>> snr_db = scale_.SnrDb(FirstValue(record, snr_keys_), *log_);
  if (!snr_db.ok()) return At(snr_keys_, snr_db.status());
  report.snr_db = *snr_db;
  return OkStatus();
}

Status RecordDecoder::ReadTraffic(const LogRecord& record, UeHistory& history,
                                  UeReport& report) const {
  report.headroom_db = QuantityOf(FirstValue(record, format_->headroom));
  report.bits_per_second = AmountOf(FirstValue(record, format_->bit_rate));
  report.prbs = AmountOf(FirstValue(record, format_->prbs));
  const std::optional<double> total = AmountOf(FirstValue(record, format_->total_bytes));
  const std::optional<double> before = std::exchange(history.total_bytes, total);
  if (before && total >= before && !report.bits_per_second)
    report.received_bytes = *total - *before;
  if (format_->syntax == Syntax::kLines) ReadPusch(record, report);

  const std::string key = GivenOr(options_.buffer_column, format_->buffer);
  const std::string text = FirstValue(record, key);
  std::optional<double> bytes = AmountOf(text);
  if (!bytes && !IsMissing(text) && !options_.buffer_column.empty()) {
    return Invalid("{}: {} is not the size of a buffer", key, Quoted(text));
  }
  if (bytes) *bytes *= BitsPerBufferUnit(key) / 8;
  const bool is_stuck = std::exchange(history.buffer_bytes, bytes) == bytes && bytes > 0 &&
                        key == format_->buffer && !(report.bits_per_second > 0);
  if (!is_stuck) report.buffer_bytes = bytes;
  if (is_stuck && !options_.buffer_column.empty()) log_->Warn(std::string(kStuckBufferWarning));
  return OkStatus();
}

Status RecordDecoder::Release(const LogRecord& record) {
  UeReport report{.seconds = seconds_, .is_removed = true};
  if (!Identify(record, report).empty()) return OkStatus();
  const auto last_cell = last_cells_.find(report.device);
  if (last_cell != last_cells_.end()) {
    if (report.cell.empty()) report.cell = last_cell->second;
    if (report.cell == last_cell->second) last_cells_.erase(last_cell);
  }
  return histories_.erase({report.device, report.cell}) > 0 ? Emit(report) : OkStatus();
}

Status RecordDecoder::Emit(const UeReport& report) {
  if (sink_) return sink_(report);
  const bool is_rnti = spelling_ != DeviceSpelling::kText && options_.device_column.empty();
  if (report.is_removed && is_rnti) log_->Release(report.name, report.cell);
  if (!report.is_removed) log_->CoverTime(report.seconds);
  if (!report.snr_db) return OkStatus();
  const double buffer_bytes = options_.buffer_column.empty() ? 0 : report.buffer_bytes.value_or(0);
  return log_->Add(
      {report.seconds, report.name, *report.snr_db, 8 * buffer_bytes, report.cell, is_rnti});
}

std::optional<Recognition> RecordDecoder::Describe() const {
  if (!has_snr_field_) return {};
  const std::string clock = has_frame_ ? "Frame.Slot" : std::string(kNoClock);
  return Recognition{std::string(format_->name), time_keys_.empty() ? clock : time_.Describe(),
                     device_keys_, fmt::format("{}, {}", snr_keys_, scale_.Describe()),
                     scale_.unit()};
}

}  // namespace noma
