#include "lib/trace/nr_trace_writer.h"

#include "lib/cell/settings.h"
#include "lib/trace/csv_output.h"

namespace noma {
namespace {

struct NrRowToWrite {
  std::optional<DeviceId> device;
  std::optional<float> snr_db;
  std::optional<uint32_t> packet_bytes;
  std::optional<uint32_t> buffer_bytes;
  DeviceSettings settings;
  const Feedback* feedback = nullptr;
};

void AppendNrRow(std::string_view time, const NrRowToWrite& row, NrTraceColumns columns,
                 const DeviceNames& names, std::string& out) {
  out += time;
  if (row.device) AppendDeviceField(*row.device, names, out);
  AppendNumberField(row.snr_db, out);
  AppendNumberField(row.packet_bytes, out);
  if (columns.buffers && row.buffer_bytes == kFullBuffer) {
    out += ",full";
  } else if (columns.buffers) {
    AppendNumberField(row.buffer_bytes, out);
  }
  if (columns.settings) {
    AppendNumberField(row.settings.delay_budget_slots, out);
    AppendNumberField(row.settings.weight, out);
    AppendNumberField(row.settings.power_dbm, out);
  }
  if (columns.crc && row.feedback != nullptr) {
    const SlotTime& sent = row.feedback->granted_for;
    out += fmt::format(",{},{},{}", row.feedback->decoded ? 1 : 0, sent.frame, sent.slot);
  } else if (columns.crc) {
    out += ",,,";
  }
  out += '\n';
}

std::string_view NameOf(Fate fate) {
  if (fate == Fate::kDelivered) return "delivered";
  return fate == Fate::kOverdue ? "overdue" : "undecoded";
}

}  // namespace

void AppendNrTraceHeader(const CellConfig& config, const RadioConfig& radio, NrTraceColumns columns,
                         std::string& out) {
  const SettingValues changed = ChangedSettings(config, NrCellConfig());
  for (const Setting& setting : NrCellSettings()) {
    const std::string_view name = setting.name;
    const bool is_basic = name == "subcarrier-spacing-khz" || name == "prbs" ||
                          name == "max-group" || name == "grant-lead-slots";
    if (is_basic || changed.contains(name))
      out += fmt::format("# {}={}\n", name, setting.get(config));
  }
  for (const RadioSetting& setting : RadioSettings()) {
    const std::string value = setting.get(radio);
    if (value != setting.get({})) out += fmt::format("# {}={}\n", setting.name, value);
  }
  out += "frame,slot,device,snr_db,packet_bytes";
  if (columns.buffers) out += ",buffer_bytes";
  if (columns.settings) out += ",delay_budget_slots,weight,power_dbm";
  if (columns.crc) out += ",crc_ok,crc_frame,crc_slot";
  out += '\n';
}

void AppendNrTraceRows(const NrReport& report, NrTraceColumns columns, const DeviceNames& names,
                       std::string& out) {
  const size_t size_before = out.size();
  const std::string time = fmt::format("{},{},", report.time.frame, report.time.slot);
  const auto append = [&](const NrRowToWrite& row) { AppendNrRow(time, row, columns, names, out); };
  for (const DeviceUpdate& update : report.updates) {
    append({.device = update.device, .settings = update.settings});
  }
  for (size_t i = 0; i < report.channels.devices.size(); ++i) {
    append({.device = report.channels.devices[i], .snr_db = report.channels.snr_db[i]});
  }
  for (size_t i = 0; i < report.arrivals.devices.size(); ++i) {
    append({.device = report.arrivals.devices[i], .packet_bytes = report.arrivals.bytes[i]});
  }
  for (size_t i = 0; i < report.buffers.devices.size(); ++i) {
    append({.device = report.buffers.devices[i], .buffer_bytes = report.buffers.bytes[i]});
  }
  for (const Feedback& feedback : report.feedback) {
    append({.device = feedback.device, .feedback = &feedback});
  }
  if (out.size() == size_before) append({});
}

void AppendNrGrantsHeader(std::string& out) {
  out +=
      "frame,slot,first_prb,prb_count,first_symbol,symbol_count,decode_order,device,mcs,tbs_bits,"
      "power_dbm,dmrs_port,harq_id,transmission,sinr_db\n";
}

void AppendNrGrantRows(const NrDecision& decision, const DeviceNames& names, std::string& out) {
  for (const NrGrant& grant : decision.grants) {
    const NrResource& resource = grant.resource;
    out += fmt::format("{},{},{},{},{},{},{},", decision.time.frame, decision.time.slot,
                       resource.first_prb, resource.prb_count, resource.first_symbol,
                       resource.symbol_count, grant.decode_order);
    AppendDeviceField(grant.device, names, out);
    out +=
        fmt::format(",{},{},{:.6f},{},{},{},{:.6f}\n", grant.mcs, grant.tbs_bits, grant.power_dbm,
                    grant.dmrs_port, grant.harq_id, grant.transmission, grant.sinr_db);
  }
}

void AppendPacketsHeader(std::string& out) { out += "frame,slot,device,bytes,fate,delay_slots\n"; }

void AppendPacketRow(const PacketFate& packet, const DeviceNames& names, std::string& out) {
  out += fmt::format("{},{},", packet.arrival.frame, packet.arrival.slot);
  AppendDeviceField(packet.device, names, out);
  out += fmt::format(",{},{},", packet.bytes, NameOf(packet.fate));
  if (packet.fate == Fate::kDelivered) AppendNumber(packet.delay_slots, out);
  out += '\n';
}

}  // namespace noma
