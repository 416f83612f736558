// What the traces of both kinds of cell share: a table whose rows have a frame, a slot, a device
// and an SNR, and further columns that are found by name.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "lib/base/text.h"
#include "lib/cell/messages.h"
#include "lib/trace/device_names.h"
#include "lib/trace/table/table_reader.h"

namespace noma {

// The system frame number of LTE and NR wraps at this.
inline constexpr FrameNumber kSystemFrames = 1024;

struct RowPosition {
  int64_t line = 0;
  SlotTime time;
};

struct TraceFormat {
  // The column of each field. The first four are frame, slot, device and snr_db.
  std::span<const std::string_view> fields;
  int required = 0;       // The number of leading fields that must be present.
  std::string_view hint;  // Added to the error if no header is found.
};

class SlotTable {
 public:
  enum SharedField { kFrame, kSlot, kDevice, kSnr, kFirstOwnField };

  // `format`'s texts must outlive the table.
  static StatusOr<SlotTable> Open(TextFile& file, const TraceFormat& format,
                                  TableReader::CommentHandler on_comment = nullptr);

  StatusOr<bool> Next() { return table_->Next(); }
  const TableReader& table() const { return *table_; }
  std::string place() const { return table_->place(); }
  bool Has(int field) const { return columns_[field] >= 0; }

  // Refuses a column with `word` in its name, if the table lacks the field that it resembles.
  Status RefuseNearMiss(int field, std::string_view word) const;

  // Call it for each row of a trace whose frame numbers wrap. ReadTime then returns unwrapped
  // frames.
  Status FollowWrap();
  // Unwraps another frame number in the row, which is not after the row's own.
  FrameNumber Unwrapped(FrameNumber frame) const;

  Status ReadTime(RowPosition& row) const;
  Status ReadSnr(std::optional<float>& snr_db) const;
  Status ReadDevice(DeviceNames& names, DeviceId& device) const;
  std::string_view TextOf(int field) const { return table_->field(columns_[field]); }

  template <typename T>
  Status ReadNumber(int field, std::optional<T>& value) const {
    return table_->Read(columns_[field], value);
  }

  template <typename T>
  Status ReadWhole(int field, T highest, std::optional<T>& value) const {
    value.reset();
    if (TextOf(field).empty()) return OkStatus();
    std::optional<uint64_t> wide;
    NOMA_RETURN_IF_ERROR(ReadNumber(field, wide));
    if (!wide) return OkStatus();
    if (*wide > static_cast<uint64_t>(highest)) {
      return At(place(), CheckRange(format_.fields[field], *wide, 0, highest));
    }
    value = static_cast<T>(*wide);
    return OkStatus();
  }

 private:
  SlotTable(std::unique_ptr<TableReader> table, const TraceFormat& format)
      : table_(std::move(table)), format_(format), columns_(format.fields.size(), -1) {}
  Status FindColumns();

  std::unique_ptr<TableReader> table_;
  TraceFormat format_;
  std::vector<int> columns_;  // By field; -1 for one that the file lacks.
  FrameNumber wrapped_frames_ = 0;
  FrameNumber last_frame_ = 0;  // With wrapped_frames_.
};

}  // namespace noma
