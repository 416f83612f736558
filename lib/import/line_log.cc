#include "lib/import/line_log.h"

#include <algorithm>
#include <map>
#include <vector>

#include <re2/re2.h>

#include "lib/base/text.h"
#include "lib/import/re2_text.h"
#include "lib/trace/table/fields.h"
#include "lib/trace/table/line_reader.h"

namespace noma {
namespace {

using KeyValues = std::map<std::string, std::string, std::less<>>;

// Adds the named groups of the next match to `values`, and consumes `text` up to its end.
bool TakeMatch(const RE2& pattern, std::string_view& text, KeyValues& values) {
  if (pattern.pattern().empty() || !RE2::PartialMatch(Re2Text(text), pattern)) return false;
  std::vector<re2::StringPiece> groups(1 + pattern.NumberOfCapturingGroups());
  pattern.Match(Re2Text(text), 0, text.size(), RE2::UNANCHORED, groups.data(), std::ssize(groups));
  for (const auto& [name, index] : pattern.NamedCapturingGroups()) {
    constexpr size_t kLongestValue = 64;
    values[name] = std::string(groups[index].substr(0, kLongestValue));
  }
  text.remove_prefix(groups[0].data() + groups[0].size() - text.data());
  return true;
}

// The value in "key=value", "key= value" or "key=[1, 2)".
std::string_view ValueOnLine(std::string_view line, const std::string& key) {
  const std::string start = key + "=";
  size_t at = line.find(start, 1);
  while (at != std::string_view::npos && line[at - 1] != ' ' && line[at - 1] != '[') {
    at = line.find(start, at + 1);
  }
  if (at == std::string_view::npos) return {};
  const std::string_view rest = Trim(line.substr(at + start.size()));
  if (rest.starts_with('[') || rest.starts_with('(')) return rest.substr(0, rest.find(')') + 1);
  const std::string_view value = rest.substr(0, rest.find_first_of(" ,]"));
  return value.find('=') == std::string_view::npos ? value : "";
}

// The words of a console line, in the groups that bars separate.
using WordGroups = std::vector<std::vector<std::string>>;

WordGroups WordGroupsOf(std::string_view line) {
  WordGroups groups(1);
  bool is_in_word = false;
  for (const char c : line) {
    if (c == '|') groups.emplace_back();
    const bool was_in_word = std::exchange(is_in_word, c != '|' && c != ' ');
    if (is_in_word) (was_in_word ? groups.back().back() : groups.back().emplace_back()) += c;
  }
  return groups;
}

// Splits a row whose values are right-aligned with the words of `header`.
std::vector<std::string> WordsUnder(std::string_view header, std::string_view row) {
  std::vector<std::string> words;
  for (size_t start = 0, end = 0; end < header.size(); start = end) {
    end = std::min(header.find(' ', header.find_first_not_of(' ', start)), header.size());
    words.emplace_back(Trim(row.substr(start, end - start)));
  }
  return words;
}

class PatternLog final : public LineLog {
 public:
  explicit PatternLog(RecordDecoder& decoder)
      : decoder_(decoder),
        records_(CompiledPattern(decoder.format().records)),
        release_(CompiledPattern(decoder.format().release)) {
    for (const std::string_view pattern : decoder.format().context_lines) {
      context_lines_.push_back(&CompiledPattern(pattern));
    }
  }

  Status Take(std::string_view line, bool is_whole) override {
    if (line.find('\t') != std::string_view::npos || line.find('\xa0') != std::string_view::npos) {
      static const RE2 kOddSpace(R"(\t|\xc2\xa0)", RE2::Latin1);
      RE2::GlobalReplace(&plain_line_.assign(line), kOddSpace, " ");
      line = plain_line_;
    }
    for (const RE2* const pattern : context_lines_) {
      values_.clear();
      if (std::string_view rest = line; TakeMatch(*pattern, rest, values_)) StoreContext();
    }
    values_.clear();
    for (std::string_view rest = line; TakeMatch(release_, rest, values_);) {
      NOMA_RETURN_IF_ERROR(Release());
    }
    values_.clear();
    std::string_view rest = line;
    const bool is_match = TakeMatch(records_, rest, values_);
    if (decoder_.format().syntax == Syntax::kConsole) {
      if (is_match) header_ = WordGroupsOf(header_line_ = line);
      return !is_match && ReadRow(line) ? TakeRecord(line, is_whole) : OkStatus();
    }
    return is_match ? TakeRecord(line, is_whole) : OkStatus();
  }

 private:
  void StoreContext() {
    if (FrameNumber frame = 0; Parse(values_["frame"], frame).ok()) return decoder_.SetFrame(frame);
    if (contexts_.size() == kMaxRememberedUes) contexts_.clear();
    const std::string ue = values_.contains("index") ? "#" + values_["index"] : values_["rnti"];
    for (const auto& [key, value] : values_) contexts_[ue][key] = value;
  }

  Status Release() {
    if (const auto alias = contexts_.extract("#" + values_["index"])) values_ = alias.mapped();
    contexts_.erase(values_["rnti"]);
    return decoder_.Release([this](std::string_view key) { return values_[std::string(key)]; });
  }

  // Of two columns with one name, the later is the uplink's. Where wide numbers have run together
  // between bars, only the first words of that group can be trusted.
  bool ReadRow(std::string_view line) {
    WordGroups row = WordGroupsOf(line);
    if (row.size() != header_.size()) return false;
    std::vector<std::string>& start = row.front();
    // The console echoes the key t, and UHD prints U, O and L for underflows, overflows and late
    // packets.
    if (!start.empty() && start.front().find_first_not_of("tUOL") == std::string::npos) {
      start.erase(start.begin());
    }
    if (row.size() == 1 && start.size() < header_.front().size() &&
        line.size() == header_line_.size()) {
      start = WordsUnder(header_line_, line);
    }
    for (size_t group = 0; group < row.size(); ++group) {
      const std::vector<std::string>& keys = header_[group];
      const bool fits = row[group].size() == keys.size();
      if (!fits && (row.size() == 1 || row[group].size() > keys.size())) return false;
      const auto rnti = std::find(keys.begin(), keys.end(), "rnti");
      const size_t trusted = fits ? keys.size() : rnti == keys.end() ? 1 : rnti - keys.begin() + 1;
      for (size_t i = 0; i < keys.size(); ++i) {
        values_[keys[i]] = i < std::min(trusted, row[group].size()) ? row[group][i] : "";
      }
    }
    // srsENB's older console, which has no bars, prints 0 for an idle UE.
    if (double snr_db = 0; row.size() == 1 && Parse(values_["snr"], snr_db).ok() && snr_db == 0) {
      values_["snr"] = "n/a";
    }
    return RntiOf(values_["rnti"], /*is_hex=*/true).has_value();
  }

  Status TakeRecord(std::string_view line, bool is_whole) {
    if (const auto rnti = values_.find("rnti"); rnti != values_.end()) {
      const auto context = contexts_.find(rnti->second);
      if (context != contexts_.end())
        values_.insert(context->second.begin(), context->second.end());
    }
    const LogRecord record = [&](std::string_view any_case) {
      const std::string key = LowerCase(any_case);
      const auto found = values_.find(key);
      return found != values_.end() ? found->second : std::string(ValueOnLine(line, key));
    };
    if (!is_whole) {
      const std::string snr = FirstValue(record, decoder_.snr_keys());
      if (!snr.ends_with("dB") && line.ends_with(snr)) {
        decoder_.log().Skip(kSkippedCutShort);
        return OkStatus();
      }
    }
    return decoder_.Take(record);
  }

  RecordDecoder& decoder_;
  const RE2& records_;
  const RE2& release_;
  std::vector<const RE2*> context_lines_;
  std::string header_line_;
  WordGroups header_;
  absl::flat_hash_map<std::string, KeyValues> contexts_;  // By RNTI, or by # and the UE's index.
  KeyValues values_;                                      // Of the line.
  std::string plain_line_;
};

}  // namespace

std::unique_ptr<LineLog> LineLog::Create(RecordDecoder& decoder) {
  return std::make_unique<PatternLog>(decoder);
}

FileResult ReadLineLog(const LogFormat& format, const LogFile& file, const LogOptions& options,
                       Measurements& log) {
  StatusOr<RecordDecoder> decoder = RecordDecoder::Create(format, options, log);
  if (!decoder.ok()) return At(file.text.name(), decoder.status());
  PatternLog reader(*decoder);
  if (format.syntax == Syntax::kConsole) {
    // A capture may start below a header, so the first header holds for the rows above it too.
    const RE2& header = CompiledPattern(format.records);
    LineReader lines(file.text);
    while (lines.Next().value_or(false)) {
      if (!RE2::PartialMatch(Re2Text(lines.line()), header)) continue;
      NOMA_RETURN_IF_ERROR(reader.Take(lines.line(), /*is_whole=*/true));
      break;
    }
  }
  for (LineReader lines(file.text);;) {
    NOMA_ASSIGN_OR_RETURN(const bool has_line, lines.Next());
    if (!has_line) return decoder->Describe();
    const Status status = reader.Take(lines.line(), lines.is_terminated());
    if (!status.ok()) return At(lines.place(), status);
  }
}

}  // namespace noma
