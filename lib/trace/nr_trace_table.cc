#include "lib/trace/nr_trace_table.h"

#include <algorithm>
#include <array>

#include "lib/nr/report_check.h"
#include "lib/simulation/nr_network.h"

namespace noma {
namespace {

// In the order of NrTraceTable::Field.
constexpr std::array<std::string_view, 12> kNrTraceFieldNames = {"frame",
                                                                 "slot",
                                                                 "device",
                                                                 "snr_db",
                                                                 "packet_bytes",
                                                                 "buffer_bytes",
                                                                 "delay_budget_slots",
                                                                 "weight",
                                                                 "power_dbm",
                                                                 "crc_ok",
                                                                 "crc_frame",
                                                                 "crc_slot"};
constexpr std::string_view kNrTraceHeaderHint =
    "a trace of an NR cell has the columns frame,slot,device,snr_db,packet_bytes, and "
    "`noma-sim import --nr` makes one from a log";

}  // namespace

bool NrTraceTable::IsKindOf(TextFile& file) {
  const StatusOr<SlotTable> table = SlotTable::Open(file, {kNrTraceFieldNames});
  if (!table.ok()) return false;  // The paper's reader then reports the error.
  const auto is_packet_bits = [](const Column& column) {
    return KeyOf(column.name) == "packetbits";
  };
  return (table->Has(kPacketBytes) || table->Has(kBufferBytes)) &&
         std::ranges::none_of(table->table().columns(), is_packet_bits);
}

StatusOr<NrTraceTable> NrTraceTable::Open(TextFile& file, TableReader::CommentHandler on_comment) {
  NOMA_ASSIGN_OR_RETURN(
      SlotTable table,
      SlotTable::Open(file, {kNrTraceFieldNames, kFirstOwnField, kNrTraceHeaderHint},
                      std::move(on_comment)));
  NOMA_RETURN_IF_ERROR(FirstError({table.RefuseNearMiss(kPower, "power"),
                                   table.RefuseNearMiss(kDelayBudget, "budget"),
                                   table.RefuseNearMiss(kBufferBytes, "buffer"),
                                   table.RefuseNearMiss(kPacketBytes, "packet")}));
  return NrTraceTable(std::move(table));
}

Status NrTraceTable::Read(const CellConfig& config, DeviceNames& names, NrTraceRow& row) const {
  NOMA_RETURN_IF_ERROR(ReadTime(row));
  if (row.time.slot >= config.slots_per_frame) {
    return Invalid(
        "{}: slot is {}, but a frame has slots 0 to {}; set \"# subcarrier-spacing-khz=\"", place(),
        row.time.slot, config.slots_per_frame - 1);
  }
  NOMA_RETURN_IF_ERROR(ReadSnr(row.snr_db));
  std::optional<uint32_t> packet_bytes;
  NOMA_RETURN_IF_ERROR(ReadWhole(kPacketBytes, kMaxReportedBytes, packet_bytes));
  row.packet_bytes = packet_bytes.value_or(0);
  if (LowerCase(TextOf(kBufferBytes)) == "full") {
    row.buffer_bytes = kFullBuffer;
  } else {
    NOMA_RETURN_IF_ERROR(ReadWhole(kBufferBytes, kMaxReportedBytes, row.buffer_bytes));
  }
  NOMA_RETURN_IF_ERROR(ReadSettings(config, row.settings));
  NOMA_RETURN_IF_ERROR(ReadCrc(config, row));
  row.device = 0;
  const bool is_empty = !row.snr_db && row.packet_bytes == 0 && !row.buffer_bytes &&
                        row.settings == DeviceSettings() && !row.crc_time;
  return is_empty ? OkStatus() : ReadDevice(names, row.device);
}

Status NrTraceTable::ReadSettings(const CellConfig& config, DeviceSettings& settings) const {
  NOMA_RETURN_IF_ERROR(ReadWhole(kDelayBudget, INT32_MAX, settings.delay_budget_slots));
  NOMA_RETURN_IF_ERROR(ReadNumber(kWeight, settings.weight));
  NOMA_RETURN_IF_ERROR(ReadNumber(kPower, settings.power_dbm));
  const Status status = CheckDeviceSettings(settings, config.grant_lead_slots);
  return status.ok() ? status : At(place(), status);
}

Status NrTraceTable::ReadCrc(const CellConfig& config, NrTraceRow& row) const {
  row.crc_time.reset();
  std::optional<int> ok;
  NOMA_RETURN_IF_ERROR(ReadWhole(kCrcOk, 1, ok));
  if (!ok) return OkStatus();
  std::optional<FrameNumber> frame;
  std::optional<int> slot;
  NOMA_RETURN_IF_ERROR(ReadWhole(kCrcFrame, kMaxFrame, frame));
  NOMA_RETURN_IF_ERROR(ReadWhole(kCrcSlot, config.slots_per_frame - 1, slot));
  if (frame) frame = Unwrapped(*frame);
  if (!frame || !slot || SlotTime{*frame, *slot} > row.time) {
    return Invalid("{}: crc_ok needs the crc_frame and crc_slot of a transmission up to this row's",
                   place());
  }
  row.crc_time = {*frame, *slot};
  row.crc_ok = *ok == 1;
  return OkStatus();
}

}  // namespace noma
