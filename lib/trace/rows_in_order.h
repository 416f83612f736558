// The rows of a trace in order of time. If the file has them so, they are streamed; if not, they
// are sorted in memory.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

#include "lib/trace/slot_table.h"

namespace noma {

inline constexpr int64_t kMaxUnorderedRows = 10'000'000;

// What a first pass over the rows finds.
struct RowOrder {
  int64_t rows = 0;
  std::optional<int64_t> first_unordered_line;
  SlotTime last_time;

  Status Add(const RowPosition& row, const TextFile& file) {
    if (row.time < last_time && !first_unordered_line) first_unordered_line = row.line;
    last_time = row.time;
    if (++rows <= kMaxUnorderedRows || !first_unordered_line) return OkStatus();
    return Invalid(
        "{}: the row is out of order, in a trace of more than {} rows; sort it by frame and slot",
        file.Place(*first_unordered_line), kMaxUnorderedRows);
  }
};

template <typename Row>
class RowsInOrder {
 public:
  // `read` fills a row from the table's present one.
  RowsInOrder(const TextFile& file, SlotTable& table, const RowOrder& order,
              std::function<Status(Row&)> read)
      : file_(file), table_(table), order_(order), read_(std::move(read)) {}

  template <typename Less>
  Status Start(Less less) {
    if (order_.first_unordered_line) {
      sorted_.resize(order_.rows);
      for (Row& row : sorted_) NOMA_RETURN_IF_ERROR(Read(row));
      std::sort(sorted_.begin(), sorted_.end(), less);
    }
    return Advance();
  }

  bool has_row() const { return has_row_; }
  const Row& row() const { return row_; }
  double progress() const { return has_row_ ? static_cast<double>(taken_ - 1) / order_.rows : 1; }

  // Stops where the first pass did, so a recording may grow meanwhile.
  Status Advance() {
    has_row_ = taken_ < order_.rows;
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
    return has_row ? read_(row) : Changed();
  }

  Status Changed() const {
    return Error(StatusCode::kAborted, "{}: the file changed while it was read", file_.name());
  }

  const TextFile& file_;
  SlotTable& table_;
  const RowOrder order_;
  const std::function<Status(Row&)> read_;
  std::vector<Row> sorted_;  // Empty if the file is in order.
  Row row_;
  bool has_row_ = false;
  int64_t taken_ = 0;
};

}  // namespace noma
