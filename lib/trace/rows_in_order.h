// The rows of a trace in order of time. If the file is already in order, they are streamed; if not,
// they are sorted in memory.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

#include "lib/trace/row_survey.h"

namespace noma {

template <typename Row>
class RowsInOrder {
 public:
  // `read` fills a row from the table's present one.
  RowsInOrder(const TextFile& file, SlotTable& table, const RowSurvey& survey,
              std::function<Status(Row&)> read)
      : file_(file),
        table_(table),
        rows_(survey.rows()),
        first_unordered_line_(survey.first_unordered_line()),
        has_wrapping_frames_(survey.has_wrapping_frames()),
        read_(std::move(read)) {}

  template <typename Less>
  Status Start(Less less) {
    if (first_unordered_line_) {
      if (rows_ > kMaxUnorderedRows) {
        return Invalid(
            "{}: the row is out of order, in a trace of more than {} rows; sort it by frame and "
            "slot",
            file_.Place(*first_unordered_line_), kMaxUnorderedRows);
      }
      sorted_.resize(rows_);
      for (Row& row : sorted_) NOMA_RETURN_IF_ERROR(Read(row));
      std::sort(sorted_.begin(), sorted_.end(), less);
    }
    return Advance();
  }

  bool has_row() const { return has_row_; }
  const Row& row() const { return row_; }
  double progress() const { return has_row_ ? static_cast<double>(taken_ - 1) / rows_ : 1; }

  // Reads only as many rows as the first pass did, so a recording may still be growing.
  Status Advance() {
    has_row_ = taken_ < rows_;
    if (!has_row_) return OkStatus();
    const SlotTime previous = row_.time;
    if (sorted_.empty()) {
      NOMA_RETURN_IF_ERROR(Read(row_));
    } else {
      row_ = sorted_[taken_];
    }
    ++taken_;
    return row_.time < previous ? Changed() : OkStatus();
  }

 private:
  Status Read(Row& row) {
    NOMA_ASSIGN_OR_RETURN(const bool has_row, table_.Next());
    if (has_row && has_wrapping_frames_) NOMA_RETURN_IF_ERROR(table_.FollowWrap());
    return has_row ? read_(row) : Changed();
  }

  Status Changed() const {
    return Error(StatusCode::kAborted, "{}: the file changed while it was read", file_.name());
  }

  const TextFile& file_;
  SlotTable& table_;
  const int64_t rows_;
  const std::optional<int64_t> first_unordered_line_;
  const bool has_wrapping_frames_;
  const std::function<Status(Row&)> read_;
  std::vector<Row> sorted_;  // Empty if the file is in order.
  Row row_;
  bool has_row_ = false;
  int64_t taken_ = 0;
};

}  // namespace noma
