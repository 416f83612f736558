#include "lib/trace/trace_table.h"

#include <algorithm>
#include <cmath>

#include "lib/base/text.h"
#include "lib/cell/report_check.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

// In the order of TraceTable::Field.
constexpr std::array<std::string_view, 9> kTraceFieldNames = {
    "frame",    "slot",      "device", "snr_db",     "packet_bits",
    "deadline", "power_dbm", "rb",     "failed_slot"};
constexpr std::string_view kTraceHeaderHint =
    "a trace has the columns frame,slot,device,snr_db,packet_bits,deadline,power_dbm, and "
    "`noma-sim import` makes one from a log";

std::optional<int> TraceFieldOf(std::string_view column) {
  const std::string key = KeyOf(column);
  for (int field = 0; field < std::ssize(kTraceFieldNames); ++field) {
    if (key == KeyOf(kTraceFieldNames[field])) return field;
  }
  return {};
}

// Half of the required names will do, so that an error can say which others are missing.
bool IsTraceHeader(std::span<const std::string_view> cells) {
  return std::count_if(cells.begin(), cells.end(),
                       [](std::string_view cell) { return TraceFieldOf(cell).has_value(); }) >= 3;
}

}  // namespace

StatusOr<TraceTable> TraceTable::Open(TextFile& file, TableReader::CommentHandler on_comment) {
  NOMA_ASSIGN_OR_RETURN(auto table, TableReader::Open(file, IsTraceHeader, std::move(on_comment)));
  if (!table) return Invalid("{}: found no header; {}", file.name(), kTraceHeaderHint);
  TraceTable trace(std::move(table));
  NOMA_RETURN_IF_ERROR(At(trace.table_->place(), trace.FindColumns()));
  return trace;
}

Status TraceTable::FindColumns() {
  columns_.fill(-1);
  const std::vector<Column>& columns = table_->columns();
  for (int i = 0; i < std::ssize(columns); ++i) {
    const std::optional<int> field = TraceFieldOf(columns[i].name);
    if (!field) continue;
    if (columns_[*field] >= 0) return Invalid("two columns are named {}", kTraceFieldNames[*field]);
    columns_[*field] = i;
  }
  for (int field = 0; field < kPower; ++field) {
    if (columns_[field] >= 0) continue;
    return Invalid("there is no column {}; {}", kTraceFieldNames[field], kTraceHeaderHint);
  }
  for (const Column& column : columns) {
    if (columns_[kPower] >= 0 || KeyOf(column.name).find("power") == std::string::npos) continue;
    return Invalid("the column {} would be ignored; name it power_dbm, or remove it",
                   Quoted(column.name));
  }
  return OkStatus();
}

template <typename T>
Status TraceTable::ReadWhole(Field field, T highest, std::optional<T>& value) const {
  value.reset();
  if (table_->cell(columns_[field]).empty()) return OkStatus();
  std::optional<uint64_t> wide;
  NOMA_RETURN_IF_ERROR(table_->Read(columns_[field], wide));
  if (!wide) return OkStatus();
  if (*wide > static_cast<uint64_t>(highest)) {
    return At(table_->place(), CheckRange(kTraceFieldNames[field], *wide, 0, highest));
  }
  value = static_cast<T>(*wide);
  return OkStatus();
}

Status TraceTable::ReadPosition(TraceRow& row) const {
  if (table_->is_cut_short()) {
    return Invalid("{}: the file ends in the middle of this row", table_->place());
  }
  if (table_->is_too_long()) {
    return Invalid(
        "{}: the row has {} cells and the header {}; quote a cell that holds the separator",
        table_->place(), table_->cells().size(), table_->columns().size());
  }
  constexpr CellLimits kLimits;
  std::optional<FrameNumber> frame;
  std::optional<int> slot;
  NOMA_RETURN_IF_ERROR(ReadWhole(kFrame, kMaxFrame, frame));
  NOMA_RETURN_IF_ERROR(ReadWhole(kSlot, kLimits.slots_per_frame - 1, slot));
  if (!frame || !slot)
    return Invalid("{}: the row has no {}", table_->place(), frame ? "slot" : "frame");
  row.line = table_->line();
  row.time = {*frame, *slot};
  return ReadWhole(kRb, kLimits.resource_blocks - 1, row.rb);
}

Status TraceTable::Read(const CellConfig& config, DeviceNames& names, TraceRow& row) const {
  NOMA_RETURN_IF_ERROR(ReadPosition(row));
  if (row.time.slot >= config.slots_per_frame) {
    return Invalid("{}: slot is {}, but a frame has slots 0 to {}; set \"# slots=\" or --slots",
                   table_->place(), row.time.slot, config.slots_per_frame - 1);
  }
  if (row.rb >= config.resource_blocks) {
    return Invalid("{}: rb is {}, but resource-blocks is {} and they count from 0", table_->place(),
                   *row.rb, config.resource_blocks);
  }
  NOMA_RETURN_IF_ERROR(table_->Read(columns_[kSnr], row.snr_db));
  if (row.snr_db == -kInfinity) row.snr_db.reset();
  if (row.snr_db && !(std::abs(*row.snr_db) <= kMaxAbsSnrDb)) {
    return At(table_->place(), CheckRange("snr_db", row.snr_db, -kMaxAbsSnrDb, kMaxAbsSnrDb));
  }
  NOMA_RETURN_IF_ERROR(ReadPacket(config, row));
  NOMA_RETURN_IF_ERROR(ReadWhole(kFailedSlot, config.slots_per_frame, row.failed_slot));
  if (row.failed_slot >= row.time.slot) {
    return Invalid("{}: failed_slot is {}, which is not before slot {}", table_->place(),
                   *row.failed_slot, row.time.slot);
  }
  if (row.bits > 0 || row.failed_slot) {
    NOMA_RETURN_IF_ERROR(table_->Read(columns_[kPower], row.power_dbm));
    const Status status = CheckChosenPower("power_dbm", row.power_dbm);
    if (!status.ok()) return At(table_->place(), status);
  }
  row.device = 0;
  if (!row.snr_db && row.bits == 0 && !row.failed_slot) return OkStatus();
  const StatusOr<DeviceId> device = names.Add(WithoutFormulaGuard(table_->cell(columns_[kDevice])));
  if (!device.ok()) return At(table_->place(), device.status());
  row.device = *device;
  return OkStatus();
}

Status TraceTable::ReadPacket(const CellConfig& config, TraceRow& row) const {
  std::optional<uint32_t> bits;
  NOMA_RETURN_IF_ERROR(ReadWhole(kBits, UINT32_MAX, bits));
  row.bits = bits.value_or(0);
  if (row.bits == 0) return OkStatus();

  std::optional<int> deadline;
  NOMA_RETURN_IF_ERROR(ReadWhole(kDeadline, INT32_MAX, deadline));
  if (deadline <= row.time.slot || deadline > config.slots_per_frame) {
    return Invalid("{}: deadline is {}; in slot {} of a frame of {} slots it must be from {} to {}",
                   table_->place(), deadline ? ToText(*deadline) : "missing", row.time.slot,
                   config.slots_per_frame, row.time.slot + 1, config.slots_per_frame);
  }
  row.deadline_slot = *deadline;
  return OkStatus();
}

}  // namespace noma
