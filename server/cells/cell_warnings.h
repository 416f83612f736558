// Decides when a cell's frame results should cause a warning in the log. Each warning is given
// once.
#pragma once

#include <functional>
#include <string>

#include "server/cells/cell_kind.h"

namespace noma {

class CellWarnings {
 public:
  // Formats a warning, so that this can be done off the slot path. Null means no warning.
  using Text = std::function<std::string()>;

  // Call both with each result.
  Text CheckFailedGrants(const CellKind& cell, const FrameResult& result);
  Text CheckNoService(const CellKind& cell, const std::string& cell_id, const FrameResult& result);

 private:
  bool has_warned_of_failures_ = false;
  bool has_warned_of_no_service_ = false;
  bool has_served_ = false;
  int losing_frames_ = 0;  // Frames with losses since a packet was last delivered.
};

}  // namespace noma
