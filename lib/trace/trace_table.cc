#include "lib/trace/trace_table.h"

#include <array>

#include "lib/base/text.h"
#include "lib/cell/report_check.h"

namespace noma {
namespace {

// In the order of TraceTable::Field.
constexpr std::array<std::string_view, 9> kTraceFieldNames = {
    "frame",    "slot",      "device", "snr_db",     "packet_bits",
    "deadline", "power_dbm", "rb",     "failed_slot"};
constexpr std::string_view kTraceHeaderHint =
    "a trace has the columns frame,slot,device,snr_db,packet_bits,deadline,power_dbm, or for an NR "
    "cell frame,slot,device,snr_db,packet_bytes, and `noma-sim import` makes one from a log";

}  // namespace

StatusOr<TraceTable> TraceTable::Open(TextFile& file, TableReader::CommentHandler on_comment) {
  NOMA_ASSIGN_OR_RETURN(
      SlotTable table,
      SlotTable::Open(file, {kTraceFieldNames, /*required=*/kPower, kTraceHeaderHint},
                      std::move(on_comment)));
  NOMA_RETURN_IF_ERROR(table.RefuseNearMiss(kPower, "power"));
  return TraceTable(std::move(table));
}

Status TraceTable::ReadPosition(TraceRow& row) const {
  NOMA_RETURN_IF_ERROR(ReadTime(row));
  return ReadWhole(kRb, CellLimits().resource_blocks - 1, row.rb);
}

Status TraceTable::Read(const CellConfig& config, DeviceNames& names, TraceRow& row) const {
  NOMA_RETURN_IF_ERROR(ReadPosition(row));
  if (row.time.slot >= config.slots_per_frame) {
    return Invalid("{}: slot is {}, but a frame has slots 0 to {}; set \"# slots=\" or --slots",
                   place(), row.time.slot, config.slots_per_frame - 1);
  }
  if (row.rb >= config.resource_blocks) {
    return Invalid("{}: rb is {}, but resource-blocks is {} and they count from 0", place(),
                   *row.rb, config.resource_blocks);
  }
  NOMA_RETURN_IF_ERROR(ReadSnr(row.snr_db));
  NOMA_RETURN_IF_ERROR(ReadPacket(config, row));
  NOMA_RETURN_IF_ERROR(ReadWhole(kFailedSlot, config.slots_per_frame, row.failed_slot));
  if (row.failed_slot >= row.time.slot) {
    return Invalid("{}: failed_slot is {}, which is not before slot {}", place(), *row.failed_slot,
                   row.time.slot);
  }
  if (row.bits > 0 || row.failed_slot) {
    NOMA_RETURN_IF_ERROR(ReadNumber(kPower, row.power_dbm));
    const Status status = CheckChosenPower("power_dbm", row.power_dbm);
    if (!status.ok()) return At(place(), status);
  }
  row.device = 0;
  if (!row.snr_db && row.bits == 0 && !row.failed_slot) return OkStatus();
  return ReadDevice(names, row.device);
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
                   place(), deadline ? ToText(*deadline) : "missing", row.time.slot,
                   config.slots_per_frame, row.time.slot + 1, config.slots_per_frame);
  }
  row.deadline_slot = *deadline;
  return OkStatus();
}

}  // namespace noma
