// Decides when a cell's results deserve a line in the log. Each warning comes once.
#pragma once

#include <functional>
#include <string>

#include "server/cells/cell_kind.h"

namespace noma {

class CellWarnings {
 public:
  // The text is made later, off the slot path. Null for no warning.
  using Text = std::function<std::string()>;

  // Call both with each result.
  Text OfFailedGrants(const CellKind& cell, const FrameResult& result);
  Text OfNoService(const CellKind& cell, const std::string& cell_id, const FrameResult& result);

 private:
  bool has_warned_of_failures_ = false;
  bool has_warned_of_no_service_ = false;
  bool has_served_ = false;
  int losing_frames_ = 0;  // Since the last that delivered a packet.
};

}  // namespace noma
