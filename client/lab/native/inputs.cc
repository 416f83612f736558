#include "client/lab/native/inputs.h"

#include <cmath>

#include "lib/import/log_reader.h"
#include "lib/radio/units.h"
#include "lib/trace/any_trace.h"

namespace noma::lab {

struct InputFactory::ResampledLog {
  Measurements measurements;
  ResampleOptions options;
  std::optional<Resampler> resampler;  // It points into `measurements`.
};

namespace {

// Adds the row's SNRs that are not NaN to `channel`, a ChannelReport or SnrColumns.
template <typename Channel>
void AddRow(const SnrMatrix& matrix, int64_t slot, double gain_db, Channel& channel) {
  const float* const row = &matrix.snr_db[slot % matrix.rows() * matrix.devices];
  for (size_t device = 0; device < matrix.devices; ++device) {
    if (std::isnan(row[device])) continue;
    channel.devices.push_back(device);
    channel.snr_db.push_back(
        static_cast<float>(std::min<double>(row[device] + gain_db, kMaxAbsSnrDb)));
  }
}

// Endless slots from a function that makes whole frames.
Input<SlotReport> FromFrames(std::function<void(FrameNumber, FrameReports&)> make_frame) {
  return {[make_frame = std::move(make_frame), reports = FrameReports(), frame = FrameNumber{0},
           slot = size_t{0}](SlotReport& report) mutable {
    if (slot == 0) make_frame(frame, reports);
    std::swap(report, reports[slot]);
    report.time.frame = frame;
    slot = (slot + 1) % reports.size();
    frame += slot == 0 ? 1 : 0;
    return true;
  }};
}

Input<SlotReport> PaperInputOfMatrix(const Experiment& experiment, uint64_t seed) {
  return FromFrames([&experiment, seed](FrameNumber frame, FrameReports& reports) {
    const auto& matrix = std::get<SnrMatrix>(experiment.data);
    const int slots = experiment.cell.slots_per_frame;
    reports.assign(slots, {.channels = {ChannelReport()}});
    for (int slot = 0; slot < slots; ++slot) {
      reports[slot].time = {frame, slot};
      AddRow(matrix, static_cast<int64_t>(frame) * slots + slot, 0, reports[slot].channels.front());
    }
    for (DeviceId device = 0; device < matrix.devices; ++device) {
      Random random = Random(seed).Fork(frame).Fork(device);
      const Traffic traffic = DrawTraffic(random, slots, experiment.scenario.max_packet_kbits);
      if (traffic.bits == 0) continue;
      reports[traffic.arrival_slot].packets.push_back(
          {device, traffic.bits, traffic.deadline_slot});
    }
  });
}

Input<NrReport> NrInputOfMatrix(const Experiment& experiment, uint64_t seed) {
  const auto& matrix = std::get<SnrMatrix>(experiment.data);
  TrafficGenerator traffic(TrafficOf(experiment.nr_traffic, experiment.cell, matrix.devices),
                           experiment.cell, NumberedDevices(static_cast<int>(matrix.devices)),
                           seed);
  const double gain_db = LinearToDb(experiment.nr_traffic.measured_prbs);
  return {[&experiment, &matrix, gain_db, traffic = std::move(traffic),
           slot = int64_t{0}](NrReport& report) mutable {
    report.Reset(SlotsAfter({}, slot, experiment.cell.slots_per_frame));
    if (slot == 0 || matrix.rows() > 1) AddRow(matrix, slot, gain_db, report.channels);
    traffic.AddSlot(report);
    ++slot;
    return true;
  }};
}

template <typename Report, typename Reader>
Input<Report> InputOfTrace(std::unique_ptr<Reader> owned) {
  const std::shared_ptr<Reader> reader = std::move(owned);
  return {[reader](Report& report) { return reader->Next(report); },
          [reader](DeviceId id) { return reader->names().NameOf(id); }, reader->warnings()};
}

StatusOr<AnyTrace> OpenTrace(const Experiment& experiment) {
  return OpenAnyTrace(std::get<TraceFile>(experiment.data).path, experiment.trace_overrides,
                      experiment.import.log.encoding);
}

template <typename Report>
Input<Report> WithFrameLimit(Input<Report> input, std::optional<int> frames) {
  if (!frames) return input;
  input.next_slot = [next = std::move(input.next_slot), frames_left = *frames,
                     frame =
                         std::optional<FrameNumber>()](Report& report) mutable -> StatusOr<bool> {
    if (frames_left < 0) return false;
    NOMA_ASSIGN_OR_RETURN(const bool has_slot, next(report));
    if (has_slot && std::exchange(frame, report.time.frame) != report.time.frame) --frames_left;
    return has_slot && frames_left >= 0;
  };
  return input;
}

}  // namespace

StatusOr<Input<SlotReport>> InputFactory::OpenPaper(uint64_t run) {
  NOMA_ASSIGN_OR_RETURN(Input<SlotReport> input, OpenAllPaper(run));
  return WithFrameLimit(std::move(input), experiment_.frames);
}

StatusOr<Input<NrReport>> InputFactory::OpenNr(uint64_t run) {
  NOMA_ASSIGN_OR_RETURN(Input<NrReport> input, OpenAllNr(run));
  return WithFrameLimit(std::move(input), experiment_.frames);
}

StatusOr<Input<SlotReport>> InputFactory::OpenAllPaper(uint64_t run) {
  const Data& data = experiment_.data;
  if (std::holds_alternative<GeneratedData>(data)) {
    Scenario scenario = experiment_.scenario;
    scenario.seed = experiment_.seed;
    return FromFrames([scenario, run](FrameNumber frame, FrameReports& reports) {
      GenerateFrame(scenario, run * scenario.frames + frame, reports);
    });
  }
  if (std::holds_alternative<SnrMatrix>(data))
    return PaperInputOfMatrix(experiment_, experiment_.seed + run);
  if (std::holds_alternative<TraceFile>(data)) {
    NOMA_ASSIGN_OR_RETURN(AnyTrace trace, OpenTrace(experiment_));
    if (!trace.paper) return Invalid("the trace has been replaced by one of an NR cell");
    return InputOfTrace<SlotReport>(std::move(trace.paper));
  }
  NOMA_ASSIGN_OR_RETURN(const auto log, ResampleLog(run));
  return Input<SlotReport>{[log](SlotReport& report) { return log->resampler->Next(report); },
                           [log](DeviceId id) { return log->measurements.names().NameOf(id); },
                           log->measurements.warnings(), log->resampler->MadeUp()};
}

StatusOr<Input<NrReport>> InputFactory::OpenAllNr(uint64_t run) {
  const Data& data = experiment_.data;
  if (std::holds_alternative<GeneratedData>(data)) {
    NrScenario scenario = experiment_.nr_scenario;
    scenario.seed = experiment_.seed + run;
    const auto source = std::make_shared<ScenarioSource>(scenario, experiment_.cell);
    return Input<NrReport>{[source](NrReport& report) { return source->Next(report); }};
  }
  if (std::holds_alternative<SnrMatrix>(data))
    return NrInputOfMatrix(experiment_, experiment_.seed + run);
  if (std::holds_alternative<TraceFile>(data)) {
    NOMA_ASSIGN_OR_RETURN(AnyTrace trace, OpenTrace(experiment_));
    if (!trace.nr) return Invalid("the trace has been replaced by one of the paper's cell");
    return InputOfTrace<NrReport>(std::move(trace.nr));
  }
  NOMA_ASSIGN_OR_RETURN(const auto log, ResampleLog(run));
  NrSlotMaker maker(log->measurements, experiment_.cell, experiment_.nr_traffic, log->options);
  std::vector<std::string> assumptions = log->resampler->MadeUpChannels();
  assumptions.push_back(maker.DescribeTraffic());
  return Input<NrReport>{
      [log, maker = std::move(maker), slot = SlotReport()](NrReport& report) mutable {
        if (!log->resampler->Next(slot)) return false;
        maker.Make(slot, report);
        return true;
      },
      [log](DeviceId id) { return log->measurements.names().NameOf(id); },
      log->measurements.warnings(), std::move(assumptions)};
}

StatusOr<std::shared_ptr<InputFactory::ResampledLog>> InputFactory::ResampleLog(uint64_t run) {
  if (!log_) {
    NOMA_ASSIGN_OR_RETURN(const auto paths, ListLogs(std::get<LogFiles>(experiment_.data).paths));
    NOMA_ASSIGN_OR_RETURN(log_, ReadLogs(paths, experiment_.import.log));
  }
  // A copy, since the resampler reorders and shifts the samples.
  auto log = std::make_shared<ResampledLog>(ResampledLog{*log_, experiment_.import.resample});
  log->options.seed = experiment_.seed + run;
  NOMA_ASSIGN_OR_RETURN(log->resampler,
                        Resampler::Create(log->measurements, experiment_.cell, log->options));
  return log;
}

}  // namespace noma::lab
