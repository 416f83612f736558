#include "lib/import/json_log.h"

#include <algorithm>
#include <vector>

#include <nlohmann/json.hpp>

#include "lib/base/text.h"

namespace noma {
namespace {

using Json = nlohmann::json;
using JsonValues = std::vector<const Json*>;

std::string TextOfJson(const Json& value) {
  if (value.is_string()) return value.get<std::string>();
  if (value.is_number_float()) return ToText(value.get<double>());  // 17921.0 is RNTI 17921.
  return value.is_null() ? "" : value.dump();
}

bool IsWrapperKey(std::string_view key) {
  return key.ends_with("_container") || key == "cell_events";
}

// Adds what `path` leads to. Where only its last key is absent, adds `fallback` if there is one.
void FollowPath(const Json& node, std::string_view path, const Json* fallback, JsonValues& found) {
  if (node.is_array()) {
    for (const Json& element : node) FollowPath(element, path, fallback, found);
  } else if (node.is_object() && node.size() == 1 && IsWrapperKey(node.begin().key())) {
    FollowPath(node.front(), path, fallback, found);
  } else if (path.empty()) {
    found.push_back(&node);
  } else if (node.is_object()) {
    const std::string_view key = path.substr(0, path.find('.'));
    const std::string_view rest = path.substr(std::min(key.size() + 1, path.size()));
    if (const auto child = node.find(key); child != node.end()) {
      FollowPath(*child, rest, fallback, found);
    } else if (rest.empty() && fallback != nullptr) {
      found.push_back(fallback);
    }
  }
}

JsonValues ValuesAt(const Json& node, std::string_view path, const Json* fallback = nullptr) {
  JsonValues found;
  if (!path.empty()) FollowPath(node, path, fallback, found);
  return found;
}

// Returns null, and no error, if the first syntax error is after `bytes_that_count` bytes.
StatusOr<Json> ParseObject(const JsonSplitter& splitter, size_t bytes_that_count = SIZE_MAX) {
  const std::string& text = splitter.object();
  try {
    return Json::parse(text);
  } catch (const Json::parse_error& error) {
    if (error.byte > bytes_that_count) return Json();
    const size_t offset = std::clamp<size_t>(error.byte, 1, text.size()) - 1;
    const int64_t line =
        splitter.first_line() + std::count(text.begin(), text.begin() + offset, '\n');
    return Invalid("{}: the JSON is not valid at {}", line, Quoted(text.substr(offset)));
  } catch (const Json::out_of_range&) {
    return Invalid("{}: a number in the JSON is too large", splitter.first_line());
  }
}

class JsonWalk {
 public:
  explicit JsonWalk(RecordDecoder& decoder) : decoder_(decoder), format_(decoder.format()) {}

  Status Visit(const Json& node) {
    if (!node.is_structured()) return OkStatus();
    if (node.is_object()) scopes_.push_back(&node);
    const JsonValues records = node.is_object() ? ValuesAt(node, format_.records) : JsonValues();
    const JsonValues events = node.is_object() ? ValuesAt(node, format_.release) : JsonValues();
    if (records.empty() && events.empty()) {
      for (const Json& child : node) NOMA_RETURN_IF_ERROR(Visit(child));
    } else {
      NOMA_RETURN_IF_ERROR(format_.is_lorawan ? decoder_.Take(record_) : TakeUes(records, events));
    }
    if (node.is_object()) scopes_.pop_back();
    return OkStatus();
  }

 private:
  // A report covers a period, during which an RNTI may be reassigned. The list of UEs has the last
  // UE that used each RNTI.
  Status TakeUes(const JsonValues& ues, const JsonValues& events) {
    std::map<std::string, const Json*> left_last;
    for (const Json* const event : events) {
      scopes_.push_back(event);
      const std::string type = Field("event_type");
      if (type == "ue_rem") left_last[Field("rnti")] = event;
      if (type == "ue_create") {
        left_last.erase(Field("rnti"));
        NOMA_RETURN_IF_ERROR(decoder_.Release(record_));
      }
      scopes_.pop_back();
    }
    for (const Json* const ue : ues) {
      scopes_.push_back(ue);
      if (ue->is_object()) NOMA_RETURN_IF_ERROR(decoder_.Take(record_));
      scopes_.pop_back();
    }
    for (const auto& [rnti, event] : left_last) {
      scopes_.push_back(event);
      NOMA_RETURN_IF_ERROR(decoder_.Release(record_));
      scopes_.pop_back();
    }
    return OkStatus();
  }

  // From the nearest object that has it.
  std::string Field(std::string_view path) const {
    if (format_.is_lorawan && path == decoder_.snr_keys()) return BestReception(path);
    for (size_t depth = scopes_.size(); depth > 0; --depth) {
      for (const Json* const value : ValuesAt(*scopes_[depth - 1], path)) {
        if (!value->is_null() && *value != kUnsetTime) return TextOfJson(*value);
      }
    }
    return path.starts_with(kCellMetrics) ? "" : Field(std::string(kCellMetrics).append(path));
  }

  std::string BestReception(std::string_view path) const {
    static const Json kZero = 0;
    const Json* best = nullptr;
    for (const Json* value :
         ValuesAt(*scopes_.back(), path, path == format_.snr ? &kZero : nullptr)) {
      if (!value->is_primitive()) continue;
      if (best == nullptr || *best < *value) best = value;  // Null is below any number.
    }
    return best == nullptr ? "" : TextOfJson(*best);
  }

  static constexpr const char* kUnsetTime = "0001-01-01T00:00:00Z";  // As Go writes it.
  // srsRAN keeps a cell's own fields beside its list of UEs.
  static constexpr std::string_view kCellMetrics = "cell_metrics.";

  RecordDecoder& decoder_;
  const LogFormat& format_;
  JsonValues scopes_;  // From the outermost object in.
  const LogRecord record_ = [this](std::string_view path) { return Field(path); };
};

// An error starts with the number of its line.
Status ReadJsonObjects(TextFile& file, JsonSplitter& splitter, RecordDecoder& decoder) {
  file.Rewind();
  for (std::string block;; block.clear()) {
    const StatusOr<bool> has_more = file.Read(block);
    if (!has_more.ok()) return At(ToText(splitter.line()), has_more.status());
    if (!*has_more) break;
    for (std::string_view rest = block; !rest.empty();) {
      const StatusOr<bool> has_object = splitter.Take(rest);
      if (!has_object.ok()) return At(ToText(splitter.line()), has_object.status());
      if (*has_object) NOMA_RETURN_IF_ERROR(TakeJsonObject(splitter, decoder));
    }
  }
  // A malformed object can extend to the end of the file, and is an error. A last object that is
  // only truncated is not.
  return splitter.is_in_object() ? ParseObject(splitter, splitter.object().size()).status()
                                 : OkStatus();
}

}  // namespace

Status TakeJsonObject(const JsonSplitter& splitter, RecordDecoder& decoder) {
  NOMA_ASSIGN_OR_RETURN(const Json object, ParseObject(splitter));
  return At(ToText(splitter.first_line()), JsonWalk(decoder).Visit(object));
}

FileResult ReadJsonLog(const LogFormat& format, const LogFile& file, const LogOptions& options,
                       Measurements& log) {
  StatusOr<RecordDecoder> decoder = RecordDecoder::Create(format, options, log);
  if (!decoder.ok()) return At(file.text.name(), decoder.status());
  JsonSplitter splitter;
  if (const Status status = ReadJsonObjects(file.text, splitter, *decoder); !status.ok()) {
    return Error(decoder->has_snr_field() ? status.code() : StatusCode::kNotFound, "{}:{}",
                 file.text.name(), MessageOf(status));
  }
  if (decoder->has_snr_field()) {
    if (splitter.is_in_object()) log.Skip(kSkippedCutShort);
    if (splitter.stray_lines() > 0) log.Skip(kSkippedStrayText, splitter.stray_lines());
  }
  return decoder->Describe();
}

}  // namespace noma
