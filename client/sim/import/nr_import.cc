#include "client/sim/import/nr_import.h"

#include <algorithm>
#include <utility>

#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "lib/trace/nr_trace_writer.h"

namespace noma {
namespace {

std::vector<std::string> DescribeNrAssumptions(const NrImportFlags& flags) {
  const CellConfig& cell = flags.setup.cell;
  return {fmt::format("that each SNR was measured on {} at {:g} dBm (--measured-prbs, "
                      "--reference-power-dbm)",
                      CountOf(flags.options.measured_prbs, "PRB"), cell.reference_power_dbm),
          fmt::format(
              "the carrier, of {} PRBs at {} kHz in {}, and every grant and CRC result, which a "
              "replay simulates",
              cell.nr->prbs, cell.nr->subcarrier_spacing_khz,
              cell.nr->tdd_pattern.empty() ? "FDD" : cell.nr->tdd_pattern)};
}

}  // namespace

void NrImportFlags::Add(Command& command, SettingValues& settings) {
  command.Section("NR").Add("--nr", is_on, "Write a trace of an NR cell");
  AddTrafficFlags(command, options.traffic);
  AddFlags(command, NrLogSettings(), options);
  AddNrCellFlags(command, settings);
  AddRadioFlags(command, settings);
}

StatusOr<ImportedTrace> WriteImportedNrTrace(Resampler& resampler, const NrImportFlags& flags,
                                             const ResampleOptions& resample,
                                             const Measurements& log, OutputFile& out) {
  const CellConfig& cell = flags.setup.cell;
  NrSlotMaker maker(log, cell, flags.options, resample);
  ImportedTrace trace{.made_up = resampler.MadeUpChannels()};
  trace.made_up.push_back(maker.DescribeTraffic());
  for (std::string& line : DescribeNrAssumptions(flags)) trace.made_up.push_back(std::move(line));

  trace.has_full_buffers =
      !resample.packets_from_buffers && flags.options.traffic.model == TrafficModel::kFullBuffer;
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
