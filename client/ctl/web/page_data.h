// Fetches the web page's data from the server on each request, and returns it as JSON. Thread-safe.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "client/cell_client.h"
#include "client/ctl/json.h"
#include "lib/base/mutex.h"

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
  // Returns a cached client. With an empty `cell_id`, it is one for ListCells.
  StatusOr<std::shared_ptr<CellClient>> ClientFor(const std::string& cell_id)
      ABSL_LOCKS_EXCLUDED(mutex_);

  const ConnectionOptions connection_;
  Mutex mutex_;
  std::map<std::string, std::shared_ptr<CellClient>> clients_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace noma
