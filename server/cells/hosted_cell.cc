#include "server/cells/hosted_cell.h"

#include <google/protobuf/util/field_mask_util.h>
#include <spdlog/spdlog.h>

#include "lib/base/check.h"
#include "lib/base/text.h"
#include "lib/cell/settings.h"
#include "proto/cpp/convert_nr.h"
#include "server/cells/nr_kind.h"
#include "server/cells/paper_kind.h"
#include "server/cells/snapshot.h"

namespace noma {
namespace {

std::span<const DeviceId> IdsOf(const google::protobuf::RepeatedField<uint64_t>& field) {
  return {field.data(), static_cast<size_t>(field.size())};
}

// A caller with an agent's token may not exceed the cell's default battery or power cap.
Status CheckAgentLimits(const DeviceConfig& config, const DeviceConfig& ceiling) {
  const auto check = [](const char* field, std::optional<double> value,
                        std::optional<double> most) {
    if (!most || value <= most) return OkStatus();
    return Error(StatusCode::kPermissionDenied,
                 "{} is {}; only an operator may exceed the cell's {}", field, *value, *most);
  };
  return FirstError({check("battery_j", config.battery_j, ceiling.battery_j),
                     check("max_power_dbm", config.max_power_dbm, ceiling.max_power_dbm)});
}

StatusOr<CellConfig> ApplyUpdate(const CellConfig& config, const v1::UpdateCellRequest& request) {
  using google::protobuf::util::FieldMaskUtil;
  v1::CellConfig merged = ToProto(config);
  if (!config.nr && request.config().has_nr()) return CheckUpdate(config, NrCellConfig());
  if (config.nr) {  // These are derived from the carrier, which the update may change.
    merged.clear_slots_per_frame();
    merged.clear_slot_seconds();
    merged.clear_resource_blocks();
    merged.clear_rb_bandwidth_hz();
  }
  if (request.update_mask().paths().empty()) {
    merged.MergeFrom(request.config());
    return FromProto(merged);
  }
  for (const std::string& path : request.update_mask().paths()) {
    if (!FieldMaskUtil::IsValidPath<v1::CellConfig>(path)) {
      return Invalid("update_mask has {}, which is not a field of CellConfig", Quoted(path));
    }
  }
  FieldMaskUtil::MergeOptions options;
  options.set_replace_message_fields(true);
  FieldMaskUtil::MergeMessageTo(request.config(), request.update_mask(), options, &merged);
  return FromProto(merged);
}

}  // namespace

HostedCell::HostedCell(std::string id, std::unique_ptr<CellKind> cell,
                       const v1::CellSnapshot& snapshot, const CellServices& services)
    : id_(std::move(id)),
      uid_(snapshot.uid()),
      services_(services),
      feed_(std::make_shared<FrameFeed>(services.store, services.dispatcher, id_,
                                        snapshot.resumable_from_frame(),
                                        cell->first_unfinished_frame())),
      cell_(std::move(cell)),
      metrics_(std::in_place, *services.metrics.registry(), id_, cell_->config()),
      journalled_devices_(cell_->devices().size()) {
  for (const v1::StoredDevice& device : snapshot.devices())
    owners_.Set(device.device_id(), device.owner());
  metrics_->ObserveConfigAndDevices(cell_->config(), cell_->devices());
  StartRecording();
}

v1::Cell HostedCell::Describe() const {
  const MutexLock lock(mutex_);
  v1::Cell message;
  message.set_cell_id(id_);
  message.set_uid(uid_);
  *message.mutable_config() = ToProto(cell_->config());
  if (cell_->has_pending_config())
    *message.mutable_pending_config() = ToProto(cell_->next_config());
  message.set_device_count(static_cast<int>(cell_->devices().size()));
  message.set_agent_device_count(cell_->devices().agent_count());
  message.set_next_frame(cell_->next_frame());
  message.set_first_unfinished_frame(cell_->first_unfinished_frame());
  message.set_resumable_from_frame(feed_->resumable_from());
  if (cell_->last_report()) *message.mutable_last_report() = ToProto(*cell_->last_report());
  return message;
}

CellConfig HostedCell::next_config() const {
  const MutexLock lock(mutex_);
  return cell_->next_config();
}

template <typename Kind>
StatusOr<Kind*> HostedCell::As() const {
  if (auto* const kind = dynamic_cast<Kind*>(cell_.get())) return kind;
  return Error(StatusCode::kFailedPrecondition, "cell {} is {}", id_,
               cell_->config().nr ? "an NR cell; drive it with ScheduleNrSlots"
                                  : "the paper's kind, and this call is for an NR cell; create one "
                                    "with `nr` in its configuration");
}

void HostedCell::Post(Change change) {
  if (std::optional<Change> progress = std::exchange(unposted_progress_, std::nullopt)) {
    services_.journal.Post(std::move(*progress));
  }
  change.cell = id_;
  services_.journal.Post(std::move(change));
}

Status HostedCell::ChangeDurably(const std::function<Status()>& change) {
  NOMA_RETURN_IF_ERROR(services_.journal.Health());
  {
    const MutexLock lock(mutex_);
    NOMA_RETURN_IF_ERROR(closed_);
    // The cell's progress is posted just before the change's first write. So a stored change always
    // has its progress stored too, and a refused call stores nothing.
    unposted_progress_ = Change{[id = id_, progress = ProgressOf(*cell_)](Store::Writer& store) {
      return store.PutProgress(id, progress);
    }};
    unposted_progress_->cell = id_;
    const Status status = change();
    unposted_progress_.reset();
    NOMA_RETURN_IF_ERROR(status);
    metrics_->ObserveConfigAndDevices(cell_->config(), cell_->devices());
  }
  choices_changed_.NotifyAll();
  return services_.journal.Flush();
}

Status HostedCell::Update(const v1::UpdateCellRequest& request) {
  return ChangeDurably([&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    NOMA_ASSIGN_OR_RETURN(const CellConfig config, ApplyUpdate(cell_->next_config(), request));
    const CellConfig earlier = cell_->next_config();
    NOMA_RETURN_IF_ERROR(cell_->Update(config));
    Post({.write =
              [id = id_, config, progress = ProgressOf(*cell_)](Store::Writer& store) {
                NOMA_RETURN_IF_ERROR(store.PutCell(id, ToProto(config)));
                return store.PutProgress(id, progress);
              },
          .on_commit =
              [id = id_, config, earlier] {
                if (config == earlier) return;
                spdlog::info("cell {} updated: {}", id, DescribeDifference(config, earlier));
              }});
    return OkStatus();
  });
}

StatusOr<DeviceConfig> HostedCell::Register(const AgentName& agent,
                                            const v1::RegisterDevicesRequest& request) {
  const std::span<const DeviceId> ids = IdsOf(request.device_ids());
  DeviceConfig config;
  NOMA_RETURN_IF_ERROR(ChangeDurably([&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    config = FromProto(request.config(), cell_->next_config().device_defaults);
    NOMA_RETURN_IF_ERROR(owners_.Check(agent, ids, Owners::Unowned::kAllowed));
    if (agent) NOMA_RETURN_IF_ERROR(CheckAgentLimits(config, cell_->next_config().device_defaults));
    NOMA_RETURN_IF_ERROR(cell_->Register(ids, config));
    for (const DeviceId id : ids) owners_.Set(id, agent.value_or(""));
    PostDevices(ids);
    return OkStatus();
  }));
  return config;
}

StatusOr<int> HostedCell::Choose(const AgentName& agent, const v1::ChoosePowersRequest& request) {
  NOMA_ASSIGN_OR_RETURN(const PowerPlan plan, FromProto(request));
  int late_frames = 0;
  NOMA_RETURN_IF_ERROR(ChangeDurably([&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    NOMA_RETURN_IF_ERROR(owners_.Check(agent, plan.devices, Owners::Unowned::kRefused));
    NOMA_ASSIGN_OR_RETURN(late_frames, cell_->Choose(plan));
    PostDevices(plan.devices);
    return OkStatus();
  }));
  return late_frames;
}

StatusOr<int> HostedCell::Remove(const v1::RemoveDevicesRequest& request) {
  const std::span<const DeviceId> ids = IdsOf(request.device_ids());
  int removed = 0;
  NOMA_RETURN_IF_ERROR(ChangeDurably([&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    const Roster& roster = cell_->devices().roster();
    // Removal renumbers the rows, so first post those that the journal does not have yet.
    PostDevices(roster.ids().subspan(journalled_devices_));
    std::vector<DeviceId> gone;
    std::ranges::copy_if(ids, std::back_inserter(gone),
                         [&](DeviceId id) { return roster.Find(id).has_value(); });
    removed = cell_->Remove(ids);
    journalled_devices_ = cell_->devices().size();
    for (const DeviceId id : gone) owners_.Set(id, "");
    const SlotTime after = std::max(cell_->last_report().value_or(SlotTime{0, -1}),
                                    SlotTime{cell_->first_unfinished_frame(), -1});
    const size_t bytes = gone.size() * sizeof(DeviceId);
    Post({.write =
              [id = id_, gone = std::move(gone), after](Store::Writer& store) {
                for (const DeviceId device : gone)
                  NOMA_RETURN_IF_ERROR(store.RemoveDevice(id, device, after));
                return OkStatus();
              },
          .bytes = bytes});
    return OkStatus();
  }));
  return removed;
}

Status HostedCell::UpdateDevices(const v1::UpdateDevicesRequest& request) {
  std::vector<DeviceUpdate> updates;
  NOMA_RETURN_IF_ERROR(FromProto(request.settings(), updates));
  return ChangeDurably([&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    NOMA_ASSIGN_OR_RETURN(NrKind* const cell, As<NrKind>());
    NOMA_RETURN_IF_ERROR(cell->UpdateDevices(updates));
    PostDevices(IdsOf(request.settings().device_ids()));
    return OkStatus();
  });
}

void HostedCell::PostDevices(std::span<const DeviceId> ids) {
  if (ids.empty()) return;
  std::vector<DeviceToStore> devices;
  devices.reserve(ids.size());
  for (const DeviceId id : ids) {
    const auto row = cell_->devices().roster().Find(id);
    NOMA_DCHECK(row.has_value());
    devices.push_back(cell_->StateOf(*row));
    devices.back().owner = owners_.Of(id);
  }
  const size_t bytes = devices.size() * sizeof(devices.front());
  Post({.write =
            [id = id_, devices = std::move(devices)](Store::Writer& store) {
              for (const DeviceToStore& device : devices) {
                NOMA_RETURN_IF_ERROR(store.PutDevice(id, ToProto(device)));
              }
              return OkStatus();
            },
        .bytes = bytes});
}

StatusOr<v1::AwaitChoicesResponse> HostedCell::AwaitChoices(
    const v1::AwaitChoicesRequest& request, const std::function<bool()>& is_cancelled) {
  constexpr std::chrono::milliseconds kCancelPollInterval(100);
  NOMA_RETURN_IF_ERROR(CheckRange("timeout_seconds", request.timeout_seconds(), 0, 60));
  NOMA_RETURN_IF_ERROR(CheckRange("min_devices", request.min_devices(), 0, INT32_MAX));
  const Clock::time_point deadline =
      Clock::now() +
      std::chrono::ceil<Clock::duration>(std::chrono::duration<double>(request.timeout_seconds()));
  v1::AwaitChoicesResponse response;
  for (bool is_first_poll = true; !is_cancelled(); is_first_poll = false) {
    const MutexLock lock(mutex_);
    NOMA_RETURN_IF_ERROR(closed_);
    response.set_registered_devices(cell_->devices().agent_count());
    response.set_undecided_devices(cell_->devices().CountUndecided(request.frame()));
    response.set_ready(request.frame() < cell_->next_frame() ||
                       (response.undecided_devices() == 0 &&
                        response.registered_devices() >= request.min_devices()));
    // The agents may be waiting for a result that has not been committed yet.
    if (!response.ready() && is_first_poll) services_.journal.RequestCommit();
    if (response.ready() || Clock::now() >= deadline) break;
    choices_changed_.WaitUntil(mutex_, std::min(deadline, Clock::now() + kCancelPollInterval));
  }
  return response;
}

Status HostedCell::Schedule(Driver driver, const v1::SlotReport& report,
                            v1::SlotDecision& decision) {
  return ScheduleAs<PaperKind>(driver, report, decision);
}

Status HostedCell::Schedule(Driver driver, const v1::NrSlotReport& report,
                            v1::NrSlotDecision& decision) {
  return ScheduleAs<NrKind>(driver, report, decision);
}

template <typename Kind, typename ReportMessage, typename DecisionMessage>
Status HostedCell::ScheduleAs(Driver driver, const ReportMessage& report,
                              DecisionMessage& decision) {
  const Clock::time_point start = Clock::now();
  NOMA_RETURN_IF_ERROR(services_.journal.CheckBacklog());
  const MutexLock lock(mutex_);
  NOMA_RETURN_IF_ERROR(closed_);
  NOMA_ASSIGN_OR_RETURN(Kind* const kind, As<Kind>());
  NOMA_RETURN_IF_ERROR(CheckDriver(driver, start));
  const auto& cell = kind->cell();
  const bool had_pending_config = cell.has_pending_config();
  const FrameNumber next_frame = cell.next_frame();
  NOMA_RETURN_IF_ERROR(kind->Schedule(report, decision));
  driver_ = driver;
  last_report_time_ = start;
  if (cell.was_repeat()) return OkStatus();

  if (cell.next_frame() != next_frame) choices_changed_.NotifyAll();
  if (had_pending_config && !cell.has_pending_config()) {
    StartRecording();
    metrics_->ObservePolicy(cell.config());
    warnings_ = {};
  }
  if (recording_ && !services_.recorder->Record(recording_, kind->ReportToRecord(std::exchange(
                                                                is_new_recording_, false)))) {
    recording_.reset();
  }
  for (const FrameResult& result : cell.closed_frames()) {
    metrics_->ObserveFrame(cell.config(), result);
    metrics_->ObserveConfigAndDevices(cell.config(), cell.devices());
    PostResult(result);
    PostWarning(warnings_.CheckFailedGrants(*cell_, result));
    PostWarning(warnings_.CheckNoService(*cell_, id_, result));
    metrics_->ObserveLosses(cell.counts().cell_losses());
  }
  decisions_.Add(cell);
  metrics_->ObserveDecision(cell);
  metrics_->ObserveSlot(cell.config(), std::chrono::duration<double>(Clock::now() - start).count());
  return OkStatus();
}

Status HostedCell::CheckDriver(Driver driver, Clock::time_point now) const {
  if (driver_ == nullptr || driver_ == driver ||
      now - last_report_time_ >= services_.driver_timeout) {
    return OkStatus();
  }
  return Error(StatusCode::kAborted,
               "another stream is driving cell {}; it is free when that ends or is silent for {} s",
               id_, services_.driver_timeout.count());
}

// Logs from the journal's thread, because a write to the log could block the slot.
void HostedCell::PostWarning(CellWarnings::Text text) {
  if (!text) return;
  Post({.write = [](Store::Writer& /*store*/) { return OkStatus(); },
        .on_commit = [id = id_,
                      text = std::move(text)] { spdlog::warn("cell {}: {}", id, text()); }});
}

void HostedCell::StartRecording() {
  if (services_.recorder != nullptr) recording_ = services_.recorder->Start(id_, cell_->config());
  is_new_recording_ = true;
}

// This only copies the data. The journal's thread converts it, stores it and publishes it.
void HostedCell::PostResult(const FrameResult& result) {
  auto frame = std::make_shared<FinishedFrame>(id_, result);
  for (; journalled_devices_ < cell_->devices().size(); ++journalled_devices_) {
    const DeviceRow row{journalled_devices_};
    if (cell_->devices().HasAgent(row)) continue;  // Stored at registration.
    cell_->AddNewDevice(row, *frame);
  }
  cell_->AddEndOfFrame(*frame);
  PostDevices(cell_->TakeChangedDevices());
  const bool is_last_published = feed_->published_count() == posted_results_++;
  Post({.write = [frame](Store::Writer& store) { return frame->Write(store); },
        .on_commit = [frame, feed = feed_] { frame->Publish(*feed); },
        .bytes = result.devices.size() * sizeof(DeviceResult)});
  // An NR cell's results are never urgent: it ends 100 frames a second, and its agents plan a round
  // ahead.
  if (!feed_->has_watchers() || result.nr) return;
  // Agents need a round's last result immediately, to choose their powers for the next round.
  const bool ends_round = (result.frame + 1) % cell_->config().frames_per_round == 0;
  if (urgency_.IsUrgent(last_report_time_, is_last_published) || ends_round)
    services_.journal.RequestCommit();
}

void HostedCell::ReleaseDriver(Driver driver) {
  const MutexLock lock(mutex_);
  if (driver_ == driver) driver_ = nullptr;
}

StatusOr<FrameNumber> HostedCell::BeginWatch(const AgentName& agent,
                                             const v1::WatchFramesRequest& request) {
  const MutexLock lock(mutex_);
  NOMA_RETURN_IF_ERROR(closed_);
  NOMA_RETURN_IF_ERROR(
      owners_.Check(agent, IdsOf(request.device_ids()), Owners::Unowned::kRefused));
  if (!request.device_ids().empty()) metrics_->AddConnectedAgents(1);
  return request.has_from_frame() ? request.from_frame() : cell_->first_unfinished_frame();
}

void HostedCell::EndWatch(bool named_devices) {
  const MutexLock lock(mutex_);
  if (metrics_ && named_devices) metrics_->AddConnectedAgents(-1);
}

void HostedCell::Close(const Status& reason) {
  NOMA_DCHECK(!reason.ok());  // Calls check closed_ before they use metrics_.
  {
    const MutexLock lock(mutex_);
    closed_ = reason;
    metrics_.reset();
    recording_.reset();
  }
  choices_changed_.NotifyAll();
  feed_->Close(reason);
}

}  // namespace noma
