// The interface through which HostedCell uses either kind of cell. It leaves out reports and
// decisions, whose types differ between the kinds. Not thread-safe.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lib/base/check.h"
#include "lib/cell/devices.h"
#include "lib/nr/device_table.h"
#include "server/cells/finished_frame.h"

namespace noma {

struct DeviceToStore {
  DeviceState state;
  std::optional<NrDeviceState> nr;
  std::string owner;
};

class CellKind {
 public:
  virtual ~CellKind() = default;

  // These forward to the functions of the same name in Cell and NrCell.
  virtual const CellConfig& config() const = 0;
  virtual const CellConfig& next_config() const = 0;
  virtual bool has_pending_config() const = 0;
  virtual const Devices& devices() const = 0;
  virtual const std::optional<SlotTime>& last_report() const = 0;
  virtual FrameNumber first_unfinished_frame() const = 0;
  virtual FrameNumber next_frame() const = 0;
  virtual ResumePoint resume_point() const = 0;
  virtual Status Update(const CellConfig& config) = 0;
  virtual Status Register(std::span<const DeviceId> ids, const DeviceConfig& config) = 0;
  virtual StatusOr<int> Choose(const PowerPlan& plan) = 0;
  virtual int Remove(std::span<const DeviceId> ids) = 0;
  virtual const CountTable& counts() const = 0;
  virtual DeviceStory StoryOf(DeviceRow row) const = 0;
  virtual bool Follow(DeviceId id) = 0;
  virtual void Unfollow(DeviceId id) = 0;

  virtual DeviceToStore StateOf(DeviceRow row) const = 0;

  // These collect what is stored when a frame ends: a device that a report added, the cell's own
  // state, and the devices that reports have changed.
  virtual void AddNewDevice(DeviceRow row, FinishedFrame& frame) = 0;
  virtual void AddEndOfFrame(FinishedFrame& frame) const = 0;
  virtual std::vector<DeviceId> TakeChangedDevices() { return {}; }
};

// Implements CellKind by forwarding to Cell or NrCell.
template <typename LibraryCell>
class CellAdapter : public CellKind {
 public:
  explicit CellAdapter(std::unique_ptr<LibraryCell> cell) : cell_(std::move(cell)) {
    cell_->KeepStories();
  }

  const LibraryCell& cell() const { return *cell_; }

  const CellConfig& config() const final { return cell_->config(); }
  const CellConfig& next_config() const final { return cell_->next_config(); }
  bool has_pending_config() const final { return cell_->has_pending_config(); }
  const Devices& devices() const final { return cell_->devices(); }
  const std::optional<SlotTime>& last_report() const final { return cell_->last_report(); }
  FrameNumber first_unfinished_frame() const final { return cell_->first_unfinished_frame(); }
  FrameNumber next_frame() const final { return cell_->next_frame(); }
  ResumePoint resume_point() const final { return cell_->resume_point(); }
  Status Update(const CellConfig& config) final { return cell_->Update(config); }
  Status Register(std::span<const DeviceId> ids, const DeviceConfig& config) final {
    return cell_->Register(ids, config);
  }
  StatusOr<int> Choose(const PowerPlan& plan) final { return cell_->Choose(plan); }
  int Remove(std::span<const DeviceId> ids) override { return cell_->Remove(ids); }
  const CountTable& counts() const final { return cell_->counts(); }
  DeviceStory StoryOf(DeviceRow row) const final { return cell_->StoryOf(row); }
  bool Follow(DeviceId id) final { return cell_->Follow(id); }
  void Unfollow(DeviceId id) final { cell_->Unfollow(id); }

 protected:
  // Schedules `report` and converts the decision to its message. `status` is the result of
  // converting the report; if that failed, it is returned instead.
  template <typename Report, typename DecisionMessage>
  Status ScheduleAndConvert(Status status, Report& report, DecisionMessage& decision) {
    if (status.ok()) status = cell_->Schedule(report);
    if (!status.ok()) {
      report = {};  // Frees its memory: a refused report can be far larger than any valid one.
      return status;
    }
    ToProto(cell_->decision(), decision);
    decision.set_is_repeat(cell_->was_repeat());
    return OkStatus();
  }

  // Stores the frame's last report time and decision, so that a repeat of that report gets the same
  // decision after a restart.
  void AddClosingSlot(FinishedFrame& frame) const {
    NOMA_DCHECK(last_report().has_value());
    if (last_report()->frame == frame.number())
      frame.SetClosingSlot(*last_report(), cell_->decision());
  }

  std::unique_ptr<LibraryCell> cell_;
};

}  // namespace noma
