// The cell that an NrRun sends its reports to: one in this process, or one on a server.
#pragma once

#include <span>
#include <vector>

#include "lib/base/status.h"
#include "lib/nr/messages.h"

namespace noma {

class NrLink {
 public:
  virtual ~NrLink() = default;

  // Reports must start here or later. It is 0 unless the cell has been used before.
  virtual FrameNumber first_frame() const { return 0; }

  virtual Status Schedule(const NrReport& report, NrDecision& decision) = 0;

  // Removes devices that have left from the cell.
  virtual Status Remove(std::span<const DeviceId> devices) = 0;

  // Whether the cell may have restarted, and so lost its queues, since the last call of this.
  virtual bool TakeOutage() { return false; }

  // Waits for the results of the frames that have ended, as far as the cell still has them.
  virtual Status Drain() { return OkStatus(); }

  // Appends the results that have come since the last call.
  virtual void TakeResults(std::vector<FrameResult>& results) = 0;
};

}  // namespace noma
