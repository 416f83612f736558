#include "lib/import/json_splitter.h"

#include <string_view>
#include <utility>

#include "lib/base/text.h"
#include "lib/trace/table/cells.h"

namespace noma {

StatusOr<bool> JsonSplitter::Next() {
  object_.clear();
  while (object_.empty() || depth_ > 0) {
    if (position_ == block_.size()) {
      block_.clear();
      position_ = 0;
      const StatusOr<bool> has_more = file_.Read(block_);
      if (!has_more.ok()) return At(file_.Place(line_), has_more.status());
      if (!*has_more) return false;
      continue;
    }
    char c = block_[position_++];
    if (std::exchange(previous_, c) == '\r' && c == '\n') continue;
    if (c == '\r') c = '\n';
    const Status status = depth_ == 0 ? TakeBetweenObjects(c) : TakeInObject(c);
    if (!status.ok()) return At(file_.Place(line_), status);
    line_ += c == '\n';
  }
  return true;
}

Status JsonSplitter::TakeBetweenObjects(char c) {
  constexpr std::string_view kFiller(" \t\n,[]\xef\xbb\xbf\0", 10);
  is_in_comment_ = (is_in_comment_ && c != '\n') || c == '/' || c == '#' || c == '`';
  if (is_in_comment_ || kFiller.find(c) != std::string_view::npos) return OkStatus();
  if (c != '{') {
    const std::string_view rest = std::string_view{block_}.substr(position_ - 1);
    return Invalid("{} is not a JSON object", Quoted(rest.substr(0, rest.find_first_of("\r\n"))));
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
