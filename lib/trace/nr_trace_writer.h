// Writes the CSV files of an NR cell (docs/traces.md). Each function appends to `out`.
#pragma once

#include <string>

#include "lib/cell/config.h"
#include "lib/nr/messages.h"
#include "lib/simulation/nr_network.h"
#include "lib/trace/device_names.h"

namespace noma {

// Columns beyond the five that every NR trace has.
struct NrTraceColumns {
  bool buffers = false;
  bool settings = false;
  bool crc = false;  // Makes the trace a recording.
};

// NrTraceReader reads back the same cell, radio and reports, except for ends_frame.
void AppendNrTraceHeader(const CellConfig& config, const RadioConfig& radio, NrTraceColumns columns,
                         std::string& out);
void AppendNrTraceRows(const NrReport& report, NrTraceColumns columns, const DeviceNames& names,
                       std::string& out);

void AppendNrGrantsHeader(std::string& out);
void AppendNrGrantRows(const NrDecision& decision, const DeviceNames& names, std::string& out);

void AppendPacketsHeader(std::string& out);
void AppendPacketRow(const PacketFate& packet, const DeviceNames& names, std::string& out);

}  // namespace noma
