#include "client/lab/native/episode.h"

#include <algorithm>

#include <absl/container/flat_hash_set.h>

#include "lib/nr/cell.h"
#include "lib/paper/cell.h"
#include "lib/simulation/nr_network.h"

namespace noma::lab {
namespace {

// The paper's cell with its receiver.
class PaperLoop {
 public:
  using Report = SlotReport;

  static StatusOr<std::unique_ptr<Cell>> CreateCell(const CellConfig& config) {
    NOMA_ASSIGN_OR_RETURN(Cell cell, Cell::Create(config));
    return std::make_unique<Cell>(std::move(cell));
  }

  PaperLoop(const Experiment& experiment, uint64_t run) {
    ReceiverConfig config = experiment.player.receiver;
    config.seed = experiment.seed + run;
    if (!config.is_perfect()) receiver_.emplace(config, experiment.cell);
  }

  Status PlayFrame(FrameNumber frame, FrameReports& reports, Cell& cell) {
    for (SlotReport& report : reports) {
      report.time.frame = frame;
      MoveDueFeedback(pending_feedback_, report);
      NOMA_RETURN_IF_ERROR(cell.Schedule(report));
      if (receiver_) receiver_->Receive(cell.decision(), pending_feedback_);
    }
    return OkStatus();
  }

 private:
  std::optional<Receiver> receiver_;
  std::vector<Feedback> pending_feedback_;
};

// An NR cell with its devices and receiver.
class NrLoop {
 public:
  using Report = NrReport;

  static StatusOr<std::unique_ptr<NrCell>> CreateCell(const CellConfig& config) {
    return NrCell::Create(config);
  }

  NrLoop(const Experiment& experiment, uint64_t run)
      : network_({experiment.cell, experiment.radio}, experiment.seed + run,
                 /*replays_feedback=*/false, [](const PacketFate& /*packet*/) {}) {}

  // The cell gets every slot, also those for which the data has nothing.
  Status PlayFrame(FrameNumber frame, std::vector<NrReport>& inputs, NrCell& cell) {
    const int slots = cell.config().slots_per_frame;
    auto next = inputs.begin();
    for (int slot = 0; slot < slots; ++slot) {
      NrReport& input = next != inputs.end() && next->time.slot == slot ? *next++ : empty_input_;
      input.time = {frame, slot};
      input.ends_frame = slot == slots - 1;
      network_.Report(input, report_);
      NOMA_RETURN_IF_ERROR(cell.Schedule(report_));
      network_.Accept(cell.decision());
    }
    return OkStatus();
  }

 private:
  NrNetwork network_;
  NrReport empty_input_;
  NrReport report_;
};

template <typename Loop, typename AnyCell>
class EpisodeIn final : public Episode {
 public:
  static StatusOr<std::unique_ptr<Episode>> Start(StatusOr<Input<typename Loop::Report>> input,
                                                  const Experiment& experiment, uint64_t run,
                                                  const CellConfig& config, ActionKind kind,
                                                  const std::vector<DeviceId>& devices) {
    NOMA_RETURN_IF_ERROR(input.status());
    auto episode = std::make_unique<EpisodeIn>(*std::move(input), experiment, run, kind, devices);
    NOMA_ASSIGN_OR_RETURN(episode->cell_, Loop::CreateCell(config));
    episode->cell_->KeepStories();
    if (kind == ActionKind::kPowerLevels) {
      NOMA_RETURN_IF_ERROR(episode->cell_->Register(devices, config.device_defaults));
    }
    NOMA_ASSIGN_OR_RETURN(const bool has_frame, episode->reader_.Next(episode->reports_));
    if (!has_frame) return Invalid("the data has no rows");
    return episode;
  }

  EpisodeIn(Input<typename Loop::Report> input, const Experiment& experiment, uint64_t run,
            ActionKind kind, const std::vector<DeviceId>& devices)
      : reader_(std::move(input)),
        loop_(experiment, run),
        kind_(kind),
        plan_{.devices = devices},
        delivered_(devices.size()),
        observation_(devices.size()) {}

  StatusOr<StepResult> Step(std::span<const double> action) override {
    if (reports_.empty()) return Invalid("the episode is over; call reset()");
    if (action.size() != plan_.devices.size()) {
      return Invalid("the action has {} entries, and there are {} devices", action.size(),
                     plan_.devices.size());
    }
    NOMA_RETURN_IF_ERROR(kind_ == ActionKind::kWeights ? SetWeights(action) : ChooseLevels(action));
    NOMA_RETURN_IF_ERROR(loop_.PlayFrame(frame_++, reports_, *cell_));
    NOMA_ASSIGN_OR_RETURN(const bool has_next, reader_.Next(reports_));
    const FrameResult& result = cell_->closed_frames().back();
    return StepResult{.nsd = result.nsd,
                      .delivered_packets = result.nr ? result.nr->packets_delivered : result.nsd,
                      .lost_packets = result.packets_expired(),
                      .is_last = !has_next};
  }

  std::span<const DeviceObservation> Observe() override {
    for (size_t i = 0; i < observation_.size(); ++i) {
      DeviceObservation& device = observation_[i];
      device = {.snr_db = kUnreportedSnrDb};
      const auto row = cell_->devices().roster().Find(plan_.devices[i]);
      if (!row) continue;
      const DeviceStory story = cell_->StoryOf(*row);
      const DeviceCounts& counts = story.counts;
      if (story.snr) device.snr_db = story.snr->snr_db;
      device.waiting_packets = static_cast<float>(story.offered - counts.delivered - counts.lost);
      // The paper's cell lowers its count when a failure is reported late.
      const uint64_t before =
          std::min(std::exchange(delivered_[i], counts.delivered), counts.delivered);
      device.delivered_packets = static_cast<float>(counts.delivered - before);
      if (story.config.battery_j)
        device.battery_share = static_cast<float>(story.battery_j / *story.config.battery_j);
    }
    return observation_;
  }

 private:
  Status SetWeights(std::span<const double> weights) {
    if constexpr (std::is_same_v<AnyCell, NrCell>) {
      std::vector<DeviceUpdate> updates(weights.size());
      for (size_t i = 0; i < weights.size(); ++i) {
        updates[i] = {plan_.devices[i], {.weight = static_cast<float>(weights[i])}};
      }
      return cell_->UpdateDevices(updates);
    } else {
      return Invalid("the paper's cell has no weights");
    }
  }

  // An NR cell decides a grant lead ahead, so the levels hold from the first frame that is still
  // undecided. The first action also covers the frames that its own step begins to decide.
  Status ChooseLevels(std::span<const double> levels) {
    const CellConfig& config = cell_->config();
    const int frames_of_lead =
        (config.grant_lead_slots + config.slots_per_frame - 1) / config.slots_per_frame;
    plan_.first_frame = cell_->next_frame();
    plan_.frames = 1 + (frame_ == 0 && config.nr ? frames_of_lead : 0);
    plan_.levels.clear();
    for (const double level : levels) {
      if (!(level >= 0 && level <= config.device_defaults.power_levels &&
            level == std::floor(level))) {
        return Invalid("a power level is {}; it must be a whole number from 0 to {}", level,
                       config.device_defaults.power_levels);
      }
      for (int i = 0; i < plan_.frames; ++i) plan_.levels.push_back(static_cast<uint8_t>(level));
    }
    return cell_->Choose(plan_).status();
  }

  FrameReader<typename Loop::Report> reader_;
  Loop loop_;
  const ActionKind kind_;
  std::unique_ptr<AnyCell> cell_;

  FrameNumber frame_ = 0;                       // The data's frames are renumbered from 0.
  std::vector<typename Loop::Report> reports_;  // Of the next frame; empty at the end.
  PowerPlan plan_;                              // Its devices are the episode's.
  std::vector<uint64_t> delivered_;             // At the last observation.
  std::vector<DeviceObservation> observation_;
};

void AddDevices(const SlotReport& report, absl::flat_hash_set<DeviceId>& devices) {
  for (const Packet& packet : report.packets) devices.insert(packet.device);
  for (const ChannelReport& channel : report.channels)
    devices.insert(channel.devices.begin(), channel.devices.end());
}

void AddDevices(const NrReport& report, absl::flat_hash_set<DeviceId>& devices) {
  for (const auto* column :
       {&report.arrivals.devices, &report.buffers.devices, &report.channels.devices}) {
    devices.insert(column->begin(), column->end());
  }
}

template <typename Report>
StatusOr<std::vector<DeviceId>> ScanDevices(const StatusOr<Input<Report>>& input) {
  NOMA_RETURN_IF_ERROR(input.status());
  absl::flat_hash_set<DeviceId> seen;
  for (Report report;; AddDevices(report, seen)) {
    NOMA_ASSIGN_OR_RETURN(const bool has_slot, input->next_slot(report));
    if (!has_slot) break;
  }
  std::vector<DeviceId> devices(seen.begin(), seen.end());
  std::ranges::sort(devices);
  return devices;
}

}  // namespace

StatusOr<std::unique_ptr<Episode>> Episode::Start(InputFactory& inputs, uint64_t run,
                                                  const std::string& policy, ActionKind kind,
                                                  const std::vector<DeviceId>& devices) {
  const Experiment& experiment = inputs.experiment();
  CellConfig config = experiment.cell;
  config.policy = policy;
  if (experiment.is_nr()) {
    return EpisodeIn<NrLoop, NrCell>::Start(inputs.OpenNr(run), experiment, run, config, kind,
                                            devices);
  }
  return EpisodeIn<PaperLoop, Cell>::Start(inputs.OpenPaper(run), experiment, run, config, kind,
                                           devices);
}

StatusOr<std::vector<DeviceId>> DevicesOf(InputFactory& inputs) {
  const Experiment& experiment = inputs.experiment();
  if (std::holds_alternative<GeneratedData>(experiment.data)) {
    return NumberedDevices(experiment.is_nr() ? experiment.nr_scenario.devices
                                              : experiment.scenario.devices);
  }
  if (const auto* matrix = std::get_if<SnrMatrix>(&experiment.data)) {
    return NumberedDevices(static_cast<int>(matrix->devices));
  }
  return experiment.is_nr() ? ScanDevices(inputs.OpenNr(0)) : ScanDevices(inputs.OpenPaper(0));
}

}  // namespace noma::lab
