// A client for one cell, with its own connection. It does not retry; see IsOutage.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "client/connection.h"
#include "proto/cpp/convert.h"

namespace noma {

class CellClient {
 public:
  // Reads the credentials. The connection is made by the first call.
  static StatusOr<std::unique_ptr<CellClient>> Connect(const ConnectionOptions& options,
                                                       std::string cell_id);
  // A client without a cell, which can only call ListCells.
  static StatusOr<std::unique_ptr<CellClient>> Connect(const ConnectionOptions& options);
  CellClient(const CellClient&) = delete;
  CellClient& operator=(const CellClient&) = delete;
  ~CellClient();

  const std::string& cell_id() const;

  // Makes later calls fail with NOT_FOUND if the cell's uid differs, as it does after the cell is
  // deleted and created again. An empty uid turns the check off.
  void RequireUid(const std::string& uid);

  StatusOr<v1::CreateCellResponse> Create(const CellConfig& config);
  StatusOr<v1::Cell> Get();
  StatusOr<v1::Cell> Update(const v1::UpdateCellRequest& request);
  Status Delete();
  StatusOr<v1::CellSnapshot> Export();
  StatusOr<v1::Cell> Import(v1::CellSnapshot snapshot);
  StatusOr<v1::ListCellsResponse> ListCells();
  StatusOr<v1::ListDevicesResponse> ListDevices(const v1::ListDevicesRequest& request);
  StatusOr<v1::ListDecisionsResponse> ListDecisions(int limit);

  // These two split the devices into batches, so that each call holds the cell's lock only briefly.
  StatusOr<DeviceConfig> Register(std::span<const DeviceId> devices,
                                  const v1::DeviceConfig& config);
  // Returns the number of frames that the plan came too late for.
  StatusOr<int> Choose(const PowerPlan& plan);

  StatusOr<v1::AwaitChoicesResponse> AwaitChoices(FrameNumber frame, int min_devices,
                                                  double timeout_seconds);

  // One round trip on the slot stream, which opens when needed. Sets the report's cell_id.
  Status Exchange(v1::SlotReport& report, v1::SlotDecision& decision);
  Status Exchange(v1::NrSlotReport& report, v1::NrSlotDecision& decision);

  Status UpdateDevices(const v1::NrDeviceSettings& settings);
  Status RemoveDevices(std::span<const DeviceId> devices);

  // Runs until the watch or `on_result` fails. Another thread may make other calls meanwhile.
  Status Watch(FrameNumber from_frame, std::span<const DeviceId> devices,
               const std::function<Status(const FrameResult&)>& on_result);
  // Like Watch, with the API's messages. After `seconds`, if given, it ends with DEADLINE_EXCEEDED.
  Status WatchMessages(v1::WatchFramesRequest request, std::optional<double> seconds,
                       const std::function<Status(const v1::FrameResult&)>& on_result);

  // Makes every call, present and future, end with CANCELLED. Any thread may call it.
  void Cancel();

 private:
  struct Transport;
  CellClient();

  std::unique_ptr<Transport> transport_;
};

}  // namespace noma
