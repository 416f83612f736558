#include "client/sim/nr/nr_import.h"

#include <algorithm>
#include <utility>

#include <absl/container/flat_hash_set.h>

#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "lib/trace/nr_trace_writer.h"

namespace noma {
namespace {

// A log has a handful of devices, so by default each sends a packet in every fourth slot.
double DefaultLoad(const CellConfig& cell, size_t devices) {
  const double load = static_cast<double>(devices) / 4 / cell.nr->prbs;
  return std::min(std::ceil(load * 1000) / 1000, 1.0);
}

std::string DescribeTraffic(const NrTraffic& traffic, const ResampleOptions& resample) {
  if (resample.packets_from_buffers) {
    return "packets, wherever a measured buffer holds more than the simulated one";
  }
  if (traffic.model == TrafficModel::kFullBuffer) return "all traffic: every buffer is always full";
  return fmt::format("all packets: {} arrivals of {} bytes, at a load of {} with seed {}",
                     traffic.model == TrafficModel::kPoisson ? "Poisson" : "periodic",
                     traffic.packet_bytes > 0 ? ToText(traffic.packet_bytes) : "49 to 229",
                     traffic.load, resample.seed);
}

std::vector<std::string> DescribeNrAssumptions(const NrImportFlags& flags) {
  const CellConfig& cell = flags.setup.cell;
  return {fmt::format("that each SNR was measured on {:g} PRB{} at {:g} dBm (--measured-prbs, "
                      "--reference-power-dbm)",
                      flags.measured_prbs, flags.measured_prbs == 1 ? "" : "s",
                      cell.reference_power_dbm),
          fmt::format(
              "the carrier, of {} PRBs at {} kHz in {}, and every grant and CRC result, which a "
              "replay simulates",
              cell.nr->prbs, cell.nr->subcarrier_spacing_khz,
              cell.nr->tdd_pattern.empty() ? "FDD" : cell.nr->tdd_pattern)};
}

// Turns the resampler's slots, which list every device that has a channel, into an NR trace's.
class NrSlotMaker {
 public:
  NrSlotMaker(double snr_gain_db, std::optional<TrafficGenerator> traffic)
      : snr_gain_db_(snr_gain_db), traffic_(std::move(traffic)) {}

  void Make(const SlotReport& slot, NrReport& report) {
    report.Reset(slot.time);
    present_.clear();
    const ChannelReport& channel = slot.channels.front();
    for (size_t i = 0; i < channel.devices.size(); ++i) {
      const DeviceId device = channel.devices[i];
      const auto snr_db =
          static_cast<float>(std::min<double>(channel.snr_db[i] + snr_gain_db_, kMaxAbsSnrDb));
      present_.insert(device);
      const auto [last, is_new] = last_snr_db_.try_emplace(device, snr_db);
      if (is_new || std::exchange(last->second, snr_db) != snr_db)
        report.channels.Add(device, snr_db);
    }
    if (!traffic_) {
      for (const Packet& packet : slot.packets)
        report.buffers.Add(packet.device, (packet.bits + 7) / 8);
      return;
    }
    drawn_.Reset(slot.time);
    traffic_->AddSlot(drawn_);
    report.buffers = drawn_.buffers;
    for (size_t i = 0; i < drawn_.arrivals.devices.size(); ++i) {
      const DeviceId device = drawn_.arrivals.devices[i];
      if (present_.contains(device)) report.arrivals.Add(device, drawn_.arrivals.bytes[i]);
    }
  }

 private:
  double snr_gain_db_;
  std::optional<TrafficGenerator> traffic_;
  absl::flat_hash_map<DeviceId, float> last_snr_db_;
  absl::flat_hash_set<DeviceId> present_;
  NrReport drawn_;
};

// In order of first sample, so that the spelling of a name changes nothing.
std::vector<DeviceId> DevicesOf(const Measurements& log) {
  std::vector<DeviceId> devices;
  absl::flat_hash_set<DeviceId> seen;
  for (const Sample& sample : log.samples()) {
    if (seen.insert(sample.device).second) devices.push_back(sample.device);
  }
  return devices;
}

}  // namespace

void NrImportFlags::Add(Command& command, SettingValues& settings) {
  command.Section("NR").Add("--nr", is_on, "Write a trace of an NR cell");
  AddTrafficFlags(command, traffic);
  command
      .Add("--load", load,
           "Packets for each PRB of each uplink slot; if none, one a device in 4 slots")
      .Add("--measured-prbs", measured_prbs,
           "PRBs over which the log's devices spread their power");
  AddNrCellFlags(command, settings);
  AddRadioFlags(command, settings);
}

Status NrImportFlags::Settle(const SettingValues& settings, ResampleOptions& resample) {
  if (resample.max_packet_kbits)
    return Invalid("with --nr give --packet-bytes, not --max-packet-kbits");
  resample.max_packet_kbits = 4e6;  // A measured buffer is not cut.
  traffic.load = load.value_or(1);
  NOMA_RETURN_IF_ERROR(ApplySettings(settings, setup));
  return FirstError(
      {Validate(setup), Validate(traffic), CheckRange("--measured-prbs", measured_prbs, 1, 275)});
}

StatusOr<ImportedTrace> WriteImportedNrTrace(Resampler& resampler, const NrImportFlags& flags,
                                             const ResampleOptions& resample,
                                             const Measurements& log, OutputFile& out) {
  const CellConfig& cell = flags.setup.cell;
  NrTraffic traffic = flags.traffic;
  traffic.load = flags.load.value_or(DefaultLoad(cell, log.names().all().size()));
  ImportedTrace trace{.made_up = resampler.MadeUpChannels()};
  trace.made_up.push_back(DescribeTraffic(traffic, resample));
  for (std::string& line : DescribeNrAssumptions(flags)) trace.made_up.push_back(std::move(line));

  std::optional<TrafficGenerator> generator;
  if (!resample.packets_from_buffers)
    generator.emplace(traffic, cell, DevicesOf(log), resample.seed);
  trace.has_full_buffers = generator && traffic.model == TrafficModel::kFullBuffer;
  NrSlotMaker maker(LinearToDb(flags.measured_prbs), std::move(generator));
  const NrTraceColumns columns{.buffers = resample.packets_from_buffers || trace.has_full_buffers};
  std::string text = ImportedTraceComments(resampler, trace);
  AppendNrTraceHeader(cell, flags.setup.radio, columns, text);
  out.Write(text);

  Progress progress("Writing");
  std::optional<FrameNumber> frame;
  NrReport report;
  int64_t channel_rows = 0;
  for (SlotReport slot; resampler.Next(slot);) {
    maker.Make(slot, report);
    text.clear();
    AppendNrTraceRows(report, columns, log.names(), text);
    out.Write(text);
    trace.rows += std::ranges::count(text, '\n');
    trace.frames += std::exchange(frame, slot.time.frame) != slot.time.frame;
    trace.packets += std::ssize(resample.packets_from_buffers ? report.buffers.devices
                                                              : report.arrivals.devices);
    channel_rows += std::ssize(slot.channels.front().devices);
    progress.Update(Per(channel_rows, resampler.plan().rows));
  }
  NOMA_RETURN_IF_ERROR(out.Commit());
  return trace;
}

}  // namespace noma
