// What the web page asks for, as JSON, fetched from the server for each request. Thread-safe.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "client/cell_client.h"
#include "client/ctl/json.h"

namespace noma {

class PageData {
 public:
  explicit PageData(ConnectionOptions connection) : connection_(std::move(connection)) {}

  StatusOr<CtlJson> Cells();
  // The stored results from `from_frame` on, or the most recent if there are many or it is absent.
  StatusOr<CtlJson> Frames(const std::string& cell_id, std::optional<FrameNumber> from_frame);
  StatusOr<CtlJson> Devices(const std::string& cell_id, int limit);
  StatusOr<CtlJson> Decisions(const std::string& cell_id, int limit);

 private:
  // For the whole server if `cell_id` is empty.
  StatusOr<std::shared_ptr<CellClient>> ClientFor(const std::string& cell_id);

  const ConnectionOptions connection_;
  std::mutex mutex_;
  std::map<std::string, std::shared_ptr<CellClient>> clients_;
};

}  // namespace noma
