#include "lib/trace/trace_writer.h"

#include "lib/cell/settings.h"
#include "lib/trace/csv_output.h"

namespace noma {
namespace {

struct RowToWrite {
  std::optional<DeviceId> device;
  std::optional<float> snr_db;
  const Packet* packet = nullptr;
  std::optional<int> rb;
  std::optional<int> failed_slot;
  std::optional<float> retry_power_dbm;
};

}  // namespace

void AppendTraceHeader(const CellConfig& config, TraceColumns columns, std::string& out) {
  const SettingValues changed = ChangedSettings(config);
  for (const Setting& setting : CellSettings()) {
    const std::string_view name = setting.name;
    const bool is_basic = name == "slots" || name == "max-group" || name == "rb-bandwidth-hz";
    if (is_basic || changed.contains(name)) {
      out += fmt::format("# {}={}\n", name, setting.get(config));
    }
  }
  out += "frame,slot,device,snr_db,packet_bits,deadline,power_dbm";
  if (columns.rb) out += ",rb";
  if (columns.failed_slot) out += ",failed_slot";
  out += '\n';
}

void AppendTraceRows(const SlotReport& report, TraceColumns columns, const DeviceNames& names,
                     std::string& out) {
  const size_t size_before = out.size();
  const std::string time = fmt::format("{},{},", report.time.frame, report.time.slot);
  const auto append = [&](const RowToWrite& row) {
    out += time;
    if (row.device) AppendDeviceField(*row.device, names, out);
    AppendNumberField(row.snr_db, out);
    if (row.packet != nullptr) {
      out += fmt::format(",{},{}", row.packet->bits, row.packet->deadline_slot);
      AppendNumberField(row.packet->power_dbm, out);
    } else {
      out += ",,";
      AppendNumberField(row.retry_power_dbm, out);
    }
    if (columns.rb) AppendNumberField(row.rb, out);
    if (columns.failed_slot) AppendNumberField(row.failed_slot, out);
    out += '\n';
  };

  // A packet shares the first row of its device.
  absl::flat_hash_map<DeviceId, const Packet*> unwritten;
  unwritten.reserve(report.packets.size());
  for (const Packet& packet : report.packets) unwritten.emplace(packet.device, &packet);
  const auto take_packet = [&unwritten](DeviceId device) -> const Packet* {
    const auto node = unwritten.extract(device);
    return node ? node.mapped() : nullptr;
  };

  for (const ChannelReport& channel : report.channels) {
    for (size_t i = 0; i < channel.devices.size(); ++i) {
      append({channel.devices[i], channel.snr_db[i], take_packet(channel.devices[i]), channel.rb});
    }
  }
  for (const Packet& packet : report.packets) {
    if (unwritten.contains(packet.device)) append({.device = packet.device, .packet = &packet});
  }
  for (const Feedback& feedback : report.feedback) {
    if (columns.failed_slot && !feedback.decoded &&
        feedback.granted_for.frame == report.time.frame) {
      append({.device = feedback.device,
              .failed_slot = feedback.granted_for.slot,
              .retry_power_dbm = feedback.retry_power_dbm});
    }
  }
  if (out.size() == size_before) append({});
}

void AppendGrantsHeader(std::string& out) {
  out += "frame,slot,rb,decode_order,device,power_dbm,sinr_db\n";
}

void AppendGrantRows(const Decision& decision, const DeviceNames& names, std::string& out) {
  for (const Grant& grant : decision.grants) {
    out += fmt::format("{},{},{},{},", decision.time.frame, decision.time.slot, grant.rb,
                       grant.decode_order);
    AppendDeviceField(grant.device, names, out);
    out += fmt::format(",{:.6f},{:.6f}\n", grant.power_dbm, grant.sinr_db);
  }
}

}  // namespace noma
