#include "client/ctl/web/page_data.h"

#include <algorithm>

namespace noma {

StatusOr<std::shared_ptr<CellClient>> PageData::ClientFor(const std::string& cell_id) {
  constexpr size_t kMaxClients = 32;  // Each has a connection.
  const MutexLock lock(mutex_);
  if (const auto found = clients_.find(cell_id); found != clients_.end()) return found->second;
  if (clients_.size() >= kMaxClients) clients_.clear();
  NOMA_ASSIGN_OR_RETURN(auto client, cell_id.empty() ? CellClient::Connect(connection_)
                                                     : CellClient::Connect(connection_, cell_id));
  return clients_[cell_id] = std::move(client);
}

StatusOr<CtlJson> PageData::Cells() {
  NOMA_ASSIGN_OR_RETURN(const auto client, ClientFor(""));
  NOMA_ASSIGN_OR_RETURN(const v1::ListCellsResponse response, client->ListCells());
  CtlJson json = MessageToJson(response, IdFormat::kString);
  json["server"] = connection_.server;
  return json;
}

StatusOr<CtlJson> PageData::Frames(const std::string& cell_id,
                                   std::optional<FrameNumber> from_frame) {
  constexpr FrameNumber kInitialFrames = 600;
  constexpr FrameNumber kMaxFrames = 2000;
  // Bounds the wait for the last frames, which may be uncommitted, or lost in a restart.
  constexpr double kWaitSeconds = 0.5;
  NOMA_ASSIGN_OR_RETURN(const auto client, ClientFor(cell_id));
  NOMA_ASSIGN_OR_RETURN(const v1::Cell cell, client->Get());
  const FrameNumber end = cell.first_unfinished_frame();
  if (from_frame > end) from_frame.reset();  // The cell was recreated.
  FrameNumber next = std::max({from_frame.value_or(0), cell.resumable_from_frame(),
                               end - std::min(end, from_frame ? kMaxFrames : kInitialFrames)});

  CtlJson results = CtlJson::array();
  if (next < end) {
    v1::WatchFramesRequest request;
    request.set_from_frame(next);
    Status status =
        client->WatchMessages(request, kWaitSeconds, [&](const v1::FrameResult& result) {
          results.push_back(MessageToJson(result, IdFormat::kString));
          next = result.frame() + 1;
          return next < end ? OkStatus() : absl::CancelledError();
        });
    // OUT_OF_RANGE is no error here: the next request starts at the oldest frame still stored.
    if (next < end && !absl::IsDeadlineExceeded(status) && !absl::IsOutOfRange(status))
      return status;
  }
  return CtlJson{{"results", std::move(results)}, {"next_frame", next}};
}

StatusOr<CtlJson> PageData::Devices(const std::string& cell_id, int limit) {
  NOMA_ASSIGN_OR_RETURN(const auto client, ClientFor(cell_id));
  v1::ListDevicesRequest request;
  request.set_order(v1::DEVICE_ORDER_LOSS);
  request.set_page_size(limit);
  NOMA_ASSIGN_OR_RETURN(const v1::ListDevicesResponse response, client->ListDevices(request));
  return MessageToJson(response, IdFormat::kString);
}

StatusOr<CtlJson> PageData::Decisions(const std::string& cell_id, int limit) {
  NOMA_ASSIGN_OR_RETURN(const auto client, ClientFor(cell_id));
  NOMA_ASSIGN_OR_RETURN(const v1::ListDecisionsResponse response, client->ListDecisions(limit));
  return MessageToJson(response, IdFormat::kString);
}

}  // namespace noma
