// The one reader of delimited text, for our own traces and for imported logs.
//
// It finds the header below any title, the separator and the decimal mark, and skips blank rows,
// comments, a row of units and repeats of the header. What the columns mean is up to the caller.
// libcsv, Debian's CSV parser, does none of this and does not count lines.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lib/trace/table/fields.h"
#include "lib/trace/table/line_reader.h"
#include "lib/trace/table/numbers.h"

namespace noma {

// The header must be within this many lines of the top, and as many rows below it are examined.
inline constexpr int kTableSampleLines = 1000;

struct Column {
  std::string name;
  std::string unit;  // From a row of units below the header.
};

class TableReader {
 public:
  using HeaderTest = std::function<bool(std::span<const std::string_view> fields)>;
  using CommentHandler = std::function<Status(std::string_view line)>;

  // Null if no line passes `is_header`. `on_comment` gets every line above the header, and each
  // comment below it. `file` must outlive the reader.
  static StatusOr<std::unique_ptr<TableReader>> Open(TextFile& file, const HeaderTest& is_header,
                                                     CommentHandler on_comment = nullptr);

  const std::vector<Column>& columns() const { return columns_; }
  char separator() const { return separator_; }
  DecimalMarks decimal_marks() const { return decimal_marks_; }

  // Moves to the next row, or returns false at the end.
  StatusOr<bool> Next();
  // Goes back to just before the first row.
  Status Rewind();

  // Empty for a column that the row lacks, or a negative one.
  std::string_view field(int column) const {
    return static_cast<size_t>(column) < fields().size() ? fields()[column] : std::string_view();
  }
  const std::vector<std::string_view>& fields() const { return splitter_.fields(); }

  // Leaves `value` absent if the field IsMissing.
  template <typename T>
  Status Read(int column, std::optional<T>& value) const {
    value.reset();
    const std::string_view text = field(column);
    if (text.empty() || IsMissing(text)) return OkStatus();
    Status status = ParseNumber(text, decimal_marks_, value.emplace());
    return status.ok() ? std::move(status) : InColumn(column, status);
  }

  // The row has text to the right of the last column.
  bool is_too_long() const;

  // The file ends in the middle of this row, as when its writer was killed.
  bool is_cut_short() const { return !lines_.is_terminated() && fields().size() < previous_width_; }

  // Of the row, or of the header before the first one.
  int64_t line() const { return line_; }
  std::string place() const { return file_->Place(line_); }

  // `status` with the file, the line and the column's name in front.
  Status InColumn(int column, const Status& status) const;

  const std::optional<std::string>& encoding_warning() const { return lines_.encoding_warning(); }

 private:
  explicit TableReader(TextFile& file) : file_(&file), lines_(file) {}
  StatusOr<bool> FindHeader(const HeaderTest& is_header);
  void ExamineRows();
  Status SplitRow();
  bool IsComment() const;

  TextFile* file_;
  LineReader lines_;
  CommentHandler on_comment_;

  int64_t header_line_ = 0;
  int64_t units_line_ = 0;
  std::string header_text_;
  char separator_ = ',';
  std::vector<Column> columns_;
  DecimalMarks decimal_marks_;

  int64_t line_ = 0;
  FieldSplitter splitter_;
  std::string joined_lines_;
  size_t previous_width_ = 0;
};

}  // namespace noma
