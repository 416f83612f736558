// Writes the CSV files of the paper's cell (docs/traces.md). Each function appends to `out`.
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

// TraceReader reads back the same config and reports, except for ends_frame, the order of rows, and
// feedback other than failures within the frame.
void AppendTraceHeader(const CellConfig& config, TraceColumns columns, std::string& out);
void AppendTraceRows(const SlotReport& report, TraceColumns columns, const DeviceNames& names,
                     std::string& out);

void AppendGrantsHeader(std::string& out);
void AppendGrantRows(const Decision& decision, const DeviceNames& names, std::string& out);

}  // namespace noma
