#include "lib/trace/table/table_reader.h"

#include <algorithm>
#include <utility>

namespace noma {
namespace {

// Bounds the work on the sample when lines are very long.
constexpr size_t kTableSampleBytes = 4 * kMaxLineBytes;

bool IsEmptyCell(std::string_view cell) { return cell.empty(); }

bool HasDigit(std::string_view cell) { return std::any_of(cell.begin(), cell.end(), IsDigit); }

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

// A title or a comment can read like a header, so a plain line beats a comment, and a real
// separator beats spaces.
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
      if (splitter_.Split(text, separator) != CellSplitter::Result::kOk) continue;
      const bool is_wider = header_line_ == lines_.number() && cells().size() > columns_.size();
      if (rank + is_wider <= best_rank || cells().size() < 2 || !is_header(cells())) continue;
      best_rank = rank;
      header_line_ = lines_.number();
      header_text_ = lines_.line();
      separator_ = separator;
      columns_.clear();
      for (const std::string_view name : cells()) columns_.push_back({std::string(Trim(name))});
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

// Stops quietly at an error, which the caller will meet in its turn.
void TableReader::ExamineRows() {
  size_t widest = 0;
  bool has_row_names = false;
  size_t bytes = 0;
  for (int row = 0; row < kTableSampleLines && bytes < kTableSampleBytes; ++row) {
    if (!Next().value_or(false)) break;
    bytes += lines_.line().size();
    if (row == 0 && std::none_of(cells().begin(), cells().end(), HasDigit)) {
      units_line_ = line_;
      for (size_t i = 0; i < columns_.size(); ++i) columns_[i].unit = cell(static_cast<int>(i));
      continue;
    }
    if (row == 0) has_row_names = lines_.line().starts_with("\"1\"");
    widest = std::max(widest, cells().size());
    for (const std::string_view text : cells()) decimal_marks_.Observe(text);
  }
  // Semicolons are what spreadsheets use where the comma is taken.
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
  previous_width_ = cells().size();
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
    if (std::all_of(cells().begin(), cells().end(), IsEmptyCell)) continue;
    // Between spaces, an empty cell or one with a space in it would shift all that follow.
    if (separator_ != ' ' || cells().size() == columns_.size() || is_cut_short()) return true;
    return Invalid("{}: the row has {} words and the header {}; separate cells with commas or tabs",
                   place(), cells().size(), columns_.size());
  }
}

// A row may start with # as well, as in the name #1 or the value #N/A.
bool TableReader::IsComment() const {
  const std::string_view text = Trim(lines_.line());
  if (!text.starts_with('#')) return text.starts_with("```");
  const size_t first_cell_end = text.find(separator_);
  return text.starts_with("# ") ||
         text.find_first_not_of(separator_, first_cell_end) == std::string_view::npos;
}

Status TableReader::SplitRow() {
  using Result = CellSplitter::Result;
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
  return cells().size() > columns_.size() &&
         !std::all_of(cells().begin() + columns_.size(), cells().end(), IsEmptyCell);
}

Status TableReader::Blame(int column, const Status& status) const {
  return At(place(), At(columns_[column].name, status));
}

}  // namespace noma
