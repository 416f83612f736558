#include "lib/import/json_splitter.h"

#include <string_view>
#include <utility>

#include "lib/trace/table/fields.h"

namespace noma {

StatusOr<bool> JsonSplitter::Take(std::string_view& text) {
  if (depth_ == 0) object_.clear();
  while (!text.empty()) {
    char c = text.front();
    text.remove_prefix(1);
    if (std::exchange(previous_, c) == '\r' && c == '\n') continue;
    if (c == '\r') c = '\n';
    NOMA_RETURN_IF_ERROR(depth_ == 0 ? TakeBetweenObjects(c) : TakeInObject(c));
    line_ += c == '\n';
    if (depth_ == 0 && !object_.empty()) return true;
  }
  return false;
}

Status JsonSplitter::TakeBetweenObjects(char c) {
  constexpr std::string_view kFiller(" \t\n,[]\xef\xbb\xbf\0", 10);
  // An MQTT topic has slashes too.
  const bool starts_comment = (c == '/' || c == '#' || c == '`') && last_stray_line_ != line_;
  is_in_comment_ = (is_in_comment_ && c != '\n') || starts_comment;
  if (is_in_comment_ || kFiller.find(c) != std::string_view::npos) return OkStatus();
  if (c != '{') {
    stray_lines_ += std::exchange(last_stray_line_, line_) != line_;
    return OkStatus();
  }
  first_line_ = line_;
  return TakeInObject(c);
}

Status JsonSplitter::TakeInObject(char c) {
  if (is_in_string_) {
    if (c == '\n') return Invalid("a JSON string is not closed");
    is_in_string_ = is_escaped_ || c != '"';
    is_escaped_ = !is_escaped_ && c == '\\';
  } else {
    if (!IsLetter(c) && !object_.empty() && IsLetter(object_.back())) ReplaceNonFiniteWord();
    is_in_string_ = c == '"';
    depth_ += (c == '{' || c == '[') - (c == '}' || c == ']');
    if (depth_ > kMaxJsonDepth) return Invalid("the JSON nests deeper than {}", kMaxJsonDepth);
  }
  object_ += c;
  if (object_.size() <= kMaxJsonObjectBytes) return OkStatus();
  return Invalid("the JSON object from line {} is larger than {} bytes", first_line_,
                 kMaxJsonObjectBytes);
}

void JsonSplitter::ReplaceNonFiniteWord() {
  for (const std::string_view word :
       {"-Infinity", "Infinity", "NaN", "-inf", "inf", "-nan", "nan"}) {
    if (!object_.ends_with(word)) continue;
    object_.replace(object_.size() - word.size(), word.size(), "null");
    return;
  }
}

}  // namespace noma
