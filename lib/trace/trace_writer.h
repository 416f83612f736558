// The two CSV formats that we write (docs/traces.md), a piece at a time, appended to `out`.
#pragma once

#include <string>

#include "lib/cell/config.h"
#include "lib/cell/messages.h"
#include "lib/trace/device_names.h"

namespace noma {

// Columns beyond the seven that every trace has.
struct TraceColumns {
  bool rb = false;           // Needed if any channel report names a resource block.
  bool failed_slot = false;  // Decode failures within the frame, as a recording needs.
};

// TraceReader gives back this config, and the same reports but for ends_frame, the order of rows,
// and feedback other than failures within the frame.
void AppendTraceHeader(const CellConfig& config, TraceColumns columns, std::string& out);
void AppendTraceRows(const SlotReport& report, TraceColumns columns, const DeviceNames& names,
                     std::string& out);

void AppendGrantsHeader(std::string& out);
void AppendGrantRows(const Decision& decision, const DeviceNames& names, std::string& out);

}  // namespace noma
