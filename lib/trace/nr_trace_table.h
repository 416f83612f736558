// The rows of a trace for an NR cell, each checked on its own.
#pragma once

#include <optional>

#include "lib/cell/config.h"
#include "lib/nr/messages.h"
#include "lib/trace/slot_table.h"

namespace noma {

struct NrTraceRow : RowPosition {
  DeviceId device = 0;  // Unset if the row has no other value.
  std::optional<float> snr_db;
  uint32_t packet_bytes = 0;
  std::optional<uint32_t> buffer_bytes;  // May be kFullBuffer.
  DeviceSettings settings;
  std::optional<SlotTime> crc_time;
  bool crc_ok = false;
};

class NrTraceTable : public SlotTable {
 public:
  // Whether the header has packet_bytes or buffer_bytes, and not the other kind's packet_bits.
  static bool IsKindOf(TextFile& file);

  static StatusOr<NrTraceTable> Open(TextFile& file,
                                     TableReader::CommentHandler on_comment = nullptr);

  Status Read(const CellConfig& config, DeviceNames& names, NrTraceRow& row) const;

  bool has_crc_results() const { return Has(kCrcOk); }

 private:
  enum Field {
    kPacketBytes = kFirstOwnField,
    kBufferBytes,
    kDelayBudget,
    kWeight,
    kPower,
    kCrcOk,
    kCrcFrame,
    kCrcSlot
  };

  explicit NrTraceTable(SlotTable table) : SlotTable(std::move(table)) {}
  Status ReadSettings(const CellConfig& config, DeviceSettings& settings) const;
  Status ReadCrc(const CellConfig& config, NrTraceRow& row) const;
};

}  // namespace noma
