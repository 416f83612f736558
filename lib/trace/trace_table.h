// The rows of a trace for the paper's cell, each checked on its own.
#pragma once

#include <cstdint>
#include <optional>

#include "lib/cell/config.h"
#include "lib/trace/slot_table.h"

namespace noma {

struct TraceRow : RowPosition {
  std::optional<int> rb;
  DeviceId device = 0;  // Unset if the row has no SNR, packet or failure.
  std::optional<float> snr_db;
  uint32_t bits = 0;
  int deadline_slot = 0;
  std::optional<float> power_dbm;
  std::optional<int> failed_slot;
};

class TraceTable : public SlotTable {
 public:
  static StatusOr<TraceTable> Open(TextFile& file,
                                   TableReader::CommentHandler on_comment = nullptr);

  // Reads only the line, the time and the resource block, which is all that a first pass needs.
  Status ReadPosition(TraceRow& row) const;
  Status Read(const CellConfig& config, DeviceNames& names, TraceRow& row) const;

  bool has_failures() const { return Has(kFailedSlot); }

 private:
  enum Field { kBits = kFirstOwnField, kDeadline, kPower, kRb, kFailedSlot };

  explicit TraceTable(SlotTable table) : SlotTable(std::move(table)) {}
  Status ReadPacket(const CellConfig& config, TraceRow& row) const;
};

}  // namespace noma
