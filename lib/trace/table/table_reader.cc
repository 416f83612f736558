#include "lib/trace/table/table_reader.h"

#include <algorithm>
#include <utility>

#include "lib/base/check.h"

namespace noma {
namespace {

// Bounds the work on the sample when lines are very long.
constexpr size_t kTableSampleBytes = 4 * kMaxLineBytes;

bool IsEmptyField(std::string_view field) { return field.empty(); }

bool HasDigit(std::string_view field) { return std::any_of(field.begin(), field.end(), IsDigit); }

// ns-3 and NumPy write the header as a comment.
std::string_view WithoutCommentSign(std::string_view line) {
  if (!line.starts_with('#') && !line.starts_with('%')) return line;
  return line.substr(std::min(line.find_first_not_of("#% "), line.size()));
}

}  // namespace

StatusOr<std::unique_ptr<TableReader>> TableReader::Open(TextFile& file,
                                                         const HeaderTest& is_header,
                                                         CommentHandler on_comment) {
  std::unique_ptr<TableReader> table(new TableReader(file));
  NOMA_ASSIGN_OR_RETURN(const bool has_header, table->FindHeader(is_header));
  if (!has_header) return nullptr;
  NOMA_RETURN_IF_ERROR(table->Rewind());
  table->ExamineRows();
  table->on_comment_ = std::move(on_comment);
  NOMA_RETURN_IF_ERROR(table->Rewind());
  return table;
}

// A title or a comment can look like a header. So a plain line is preferred to a comment, and any
// other separator to spaces.
StatusOr<bool> TableReader::FindHeader(const HeaderTest& is_header) {
  constexpr int kTopRank = 4;
  int best_rank = 0;
  size_t bytes = 0;
  while (best_rank < kTopRank && lines_.number() < kTableSampleLines && bytes < kTableSampleBytes) {
    NOMA_ASSIGN_OR_RETURN(const bool has_line, lines_.Next());
    if (!has_line) break;
    bytes += lines_.line().size();
    const std::string_view text = WithoutCommentSign(lines_.line());
    for (const char separator : {'\t', ';', ',', '|', ' '}) {
      const int rank = 1 + (text == lines_.line()) + 2 * (separator != ' ');
      if (splitter_.Split(text, separator) != FieldSplitter::Result::kOk) continue;
      const bool is_wider = header_line_ == lines_.number() && fields().size() > columns_.size();
      if (rank + is_wider <= best_rank || fields().size() < 2 || !is_header(fields())) continue;
      best_rank = rank;
      header_line_ = lines_.number();
      header_text_ = lines_.line();
      separator_ = separator;
      columns_.clear();
      for (const std::string_view name : fields()) columns_.push_back({std::string(Trim(name))});
    }
  }
  return best_rank > 0;
}

Status TableReader::Rewind() {
  lines_ = LineReader(*file_);
  while (lines_.number() < header_line_) {
    NOMA_RETURN_IF_ERROR(lines_.Next().status());
    if (on_comment_ && lines_.number() < header_line_) {
      NOMA_RETURN_IF_ERROR(At(lines_.place(), on_comment_(lines_.line())));
    }
  }
  line_ = header_line_;
  splitter_ = {};
  previous_width_ = 0;
  return OkStatus();
}

// Stops at an error without reporting it; the caller gets the same error when it reads that row.
void TableReader::ExamineRows() {
  size_t widest = 0;
  bool has_row_names = false;
  size_t bytes = 0;
  for (int row = 0; row < kTableSampleLines && bytes < kTableSampleBytes; ++row) {
    if (!Next().value_or(false)) break;
    bytes += lines_.line().size();
    if (row == 0 && std::none_of(fields().begin(), fields().end(), HasDigit)) {
      units_line_ = line_;
      for (size_t i = 0; i < columns_.size(); ++i) columns_[i].unit = field(static_cast<int>(i));
      continue;
    }
    if (row == 0) has_row_names = lines_.line().starts_with("\"1\"");
    widest = std::max(widest, fields().size());
    for (const std::string_view text : fields()) decimal_marks_.Observe(text);
  }
  // Spreadsheets separate with semicolons in locales that have a decimal comma.
  if (separator_ == ';' && !decimal_marks_.point && !decimal_marks_.comma) {
    decimal_marks_ = {.point = true, .comma = true};
  }
  // R's write.table numbers the rows, in a column that its header leaves out.
  if (has_row_names && widest == columns_.size() + 1) columns_.insert(columns_.begin(), Column());
  // The header starts with its separator, and the rows do not.
  if (columns_.front().name.empty() && widest + 1 == columns_.size()) {
    columns_.erase(columns_.begin());
  }
}

StatusOr<bool> TableReader::Next() {
  previous_width_ = fields().size();
  while (true) {
    NOMA_ASSIGN_OR_RETURN(const bool has_line, lines_.Next());
    if (!has_line) return false;
    line_ = lines_.number();
    if (lines_.line() == header_text_ || line_ == units_line_) continue;
    if (IsComment()) {
      if (on_comment_) NOMA_RETURN_IF_ERROR(At(place(), on_comment_(lines_.line())));
      continue;
    }
    NOMA_RETURN_IF_ERROR(SplitRow());
    if (std::all_of(fields().begin(), fields().end(), IsEmptyField)) continue;
    // With spaces as separators, an empty field or one that contains a space would shift the rest.
    if (separator_ != ' ' || fields().size() == columns_.size() || is_cut_short()) return true;
    return Invalid(
        "{}: the row has {} words and the header {}; separate fields with commas or tabs", place(),
        fields().size(), columns_.size());
  }
}

// A row may start with # as well, as in the name #1 or the value #N/A.
bool TableReader::IsComment() const {
  const std::string_view text = Trim(lines_.line());
  if (!text.starts_with('#')) return text.starts_with("```");
  const size_t first_field_end = text.find(separator_);
  return text.starts_with("# ") ||
         text.find_first_not_of(separator_, first_field_end) == std::string_view::npos;
}

Status TableReader::SplitRow() {
  using Result = FieldSplitter::Result;
  Result result = splitter_.Split(lines_.line(), separator_);
  if (result == Result::kOpenQuote) {
    constexpr int kMaxLinesInARow = 100;
    joined_lines_ = lines_.line();
    while (result == Result::kOpenQuote && lines_.number() - line_ < kMaxLinesInARow &&
           joined_lines_.size() <= kMaxLineBytes) {
      NOMA_ASSIGN_OR_RETURN(const bool has_line, lines_.Next());
      if (!has_line) break;
      joined_lines_.append("\n").append(lines_.line());
      result = splitter_.Split(joined_lines_, separator_);
    }
  }
  if (result == Result::kOk) return OkStatus();
  return Invalid("{}: {}", place(),
                 result == Result::kOpenQuote
                     ? "a quote is opened and not closed"
                     : "text follows a closing quote; write a quote within quotes as \"\"");
}

bool TableReader::is_too_long() const {
  return fields().size() > columns_.size() &&
         !std::all_of(fields().begin() + columns_.size(), fields().end(), IsEmptyField);
}

Status TableReader::InColumn(int column, const Status& status) const {
  NOMA_DCHECK(column >= 0 && column < std::ssize(columns_));
  return At(place(), At(columns_[column].name, status));
}

}  // namespace noma
