#include "lib/import/log_stream.h"

#include <algorithm>
#include <deque>

#include "lib/base/text.h"
#include "lib/import/json_log.h"
#include "lib/import/line_log.h"
#include "lib/trace/table/fields.h"
#include "lib/trace/table/line_reader.h"

namespace noma {

// The input goes to every format's reader until one finds an SNR field. After that it goes only to
// that reader and to the preferred ones of the same syntax, since a gnb.log may have METRICS lines
// before its first PUSCH line.
class LogStream::Readers {
 public:
  Readers() {
    const auto sink = [this](const UeReport& report) {
      samples_ += report.snr_db.has_value();
      reports_.push_back(report);
      return OkStatus();
    };
    for (const LogFormat& format : LogFormats()) {
      if (!CanBeStreamed(format.syntax)) continue;
      Reader& reader =
          readers_.emplace_back(Reader{*RecordDecoder::Create(format, {}, log_, sink)});
      if (format.syntax != Syntax::kJson) reader.lines = LineLog::Create(reader.decoder);
    }
  }

  void Feed(std::string_view bytes, std::vector<UeReport>& reports) {
    if (start_.size() < kQuotedBytes) start_ += bytes.substr(0, kQuotedBytes);
    while (!bytes.empty()) {
      const size_t end = bytes.find_first_of("\r\n");
      const bool ends_line = end != std::string_view::npos;
      const std::string_view part = bytes.substr(0, ends_line ? end + 1 : end);
      if (chosen_ == nullptr || !chosen_->lines) TakeJson(part);
      if (chosen_ == nullptr || chosen_->lines) TakePartOfLine(bytes.substr(0, end), ends_line);
      is_at_line_start_ = ends_line;
      bytes.remove_prefix(part.size());
    }
    reports.insert(reports.end(), reports_.begin(), reports_.end());
    reports_.clear();
  }

  void DropUnfinished() {
    if (splitter_.is_in_object() && chosen_ != nullptr && !chosen_->lines)
      log_.Skip(kSkippedGarbled);
    splitter_ = {};
    line_.clear();
    is_at_line_start_ = true;
  }

  std::string WhyNothingIsUsable() const {
    if (start_.empty()) return "nothing has arrived";
    std::string text =
        "the input is none of srsRAN's metrics, log or console, or OpenAirInterface's "
        "statistics; it starts " +
        Quoted(start_);
    if (matched_format_ != nullptr) text = DescribeLack(*matched_format_);
    if (chosen_ != nullptr) text = fmt::format("no record of the {} has a usable SNR", format());
    for (const auto& [reason, count] : log_.skipped()) {
      text += fmt::format("; skipped {}: {}", count, reason);
    }
    return last_error_.empty() ? text : fmt::format("{}; the last error: {}", text, last_error_);
  }

  std::string_view format() const {
    return chosen_ == nullptr ? "" : chosen_->decoder.format().name;
  }
  int64_t samples() const { return samples_; }
  const Measurements& log() const { return log_; }

 private:
  struct Reader {
    RecordDecoder decoder;
    std::unique_ptr<LineLog> lines;  // Null for JSON.
  };

  static constexpr size_t kQuotedBytes = 100;

  static bool CanBeStreamed(Syntax syntax) {
    return syntax == Syntax::kJson || syntax == Syntax::kLines || syntax == Syntax::kConsole;
  }

  void TakeJson(std::string_view text) {
    // Nested objects are indented, so a brace at the start of a line means that the previous object
    // was truncated.
    if (is_at_line_start_ && text.starts_with('{') && splitter_.is_in_object()) DropUnfinished();
    while (!text.empty()) {
      const int64_t stray_lines = splitter_.stray_lines();
      const StatusOr<bool> has_object = splitter_.Take(text);
      if (chosen_ != nullptr && splitter_.stray_lines() > stray_lines) log_.Skip(kSkippedStrayText);
      if (!has_object.ok()) {
        if (chosen_ != nullptr) log_.Skip(kSkippedGarbled);
        splitter_ = {};
      }
      if (!has_object.value_or(false)) continue;
      for (Reader& reader : readers_) {
        if (reader.lines || (chosen_ != nullptr && chosen_ != &reader)) continue;
        if (chosen_ == nullptr && !HasSignature(reader.decoder.format(), splitter_.object()))
          continue;
        matched_format_ = &reader.decoder.format();
        HandleResult(TakeJsonObject(splitter_, reader.decoder), reader);
        if (chosen_ != nullptr) break;
      }
    }
  }

  void TakePartOfLine(std::string_view part, bool ends_line) {
    if (line_.size() <= kMaxLineBytes) line_ += part.substr(0, kMaxLineBytes + 1);
    if (!ends_line) return;
    if (line_.size() > kMaxLineBytes) {
      log_.Skip("a line that is too long");
    } else {
      TakeLine(WithoutColours(line_));
    }
    line_.clear();
  }

  void TakeLine(const std::string& line) {
    for (Reader& reader : readers_) {
      const LogFormat& format = reader.decoder.format();
      if (!reader.lines) continue;
      if (matched_format_ == nullptr && HasSignature(format, line)) matched_format_ = &format;
      const size_t earlier_reports = reports_.size();
      HandleResult(reader.lines->Take(line, /*is_whole=*/true), reader);
      if (chosen_ == &reader) return;
      reports_.resize(earlier_reports);
    }
  }

  void HandleResult(const Status& status, Reader& reader) {
    if (reader.decoder.has_snr_field()) chosen_ = &reader;
    if (status.ok()) return;
    log_.Skip(kSkippedGarbled);
    last_error_ = "line " + MessageOf(status);
  }

  Measurements log_;  // Only counts what is skipped.
  std::deque<Reader> readers_;
  Reader* chosen_ = nullptr;
  const LogFormat* matched_format_ = nullptr;  // A format whose signature was seen.

  JsonSplitter splitter_;
  std::string line_;
  bool is_at_line_start_ = true;

  std::vector<UeReport> reports_;
  int64_t samples_ = 0;
  std::string start_;
  std::string last_error_;
};

LogStream::LogStream() : readers_(std::make_unique<Readers>()) {}
LogStream::~LogStream() = default;

void LogStream::Feed(std::string_view bytes, std::vector<UeReport>& reports) {
  readers_->Feed(bytes, reports);
}

void LogStream::FeedMessage(std::string_view message, std::vector<UeReport>& reports) {
  Feed(message, reports);
  if (!message.ends_with('\n')) Feed("\n", reports);
}

void LogStream::DropUnfinished() { readers_->DropUnfinished(); }
std::string_view LogStream::format() const { return readers_->format(); }
int64_t LogStream::samples() const { return readers_->samples(); }

const std::map<std::string, int64_t, std::less<>>& LogStream::skipped() const {
  return readers_->log().skipped();
}

std::string LogStream::WhyNothingIsUsable() const { return readers_->WhyNothingIsUsable(); }

}  // namespace noma
