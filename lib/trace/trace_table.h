// The rows of a trace, each checked on its own.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>

#include "lib/cell/config.h"
#include "lib/cell/messages.h"
#include "lib/trace/device_names.h"
#include "lib/trace/table/table_reader.h"

namespace noma {

struct TraceRow {
  int64_t line = 0;
  SlotTime time;
  std::optional<int> rb;
  DeviceId device = 0;  // Means nothing if the row has no SNR, packet or failure.
  std::optional<float> snr_db;
  uint32_t bits = 0;
  int deadline_slot = 0;
  std::optional<float> power_dbm;
  std::optional<int> failed_slot;
};

class TraceTable {
 public:
  static StatusOr<TraceTable> Open(TextFile& file,
                                   TableReader::CommentHandler on_comment = nullptr);

  StatusOr<bool> Next() { return table_->Next(); }

  // Reads only the line, the time and the resource block, which is all that a first pass needs.
  Status ReadPosition(TraceRow& row) const;
  Status Read(const CellConfig& config, DeviceNames& names, TraceRow& row) const;

  const TableReader& table() const { return *table_; }

  bool has_failures() const { return columns_[kFailedSlot] >= 0; }

 private:
  enum Field { kFrame, kSlot, kDevice, kSnr, kBits, kDeadline, kPower, kRb, kFailedSlot, kFields };

  explicit TraceTable(std::unique_ptr<TableReader> table) : table_(std::move(table)) {}
  Status FindColumns();
  template <typename T>
  Status ReadWhole(Field field, T highest, std::optional<T>& value) const;
  Status ReadPacket(const CellConfig& config, TraceRow& row) const;

  std::unique_ptr<TableReader> table_;
  std::array<int, kFields> columns_{};  // -1 for one that the file lacks.
};

}  // namespace noma
