// Between a cell and its stored form.
#pragma once

#include "lib/cell/cell.h"
#include "noma/v1/snapshot.pb.h"

namespace noma {

// Checks all of the snapshot, which may come from a client.
StatusOr<Cell> RestoreCell(const v1::CellSnapshot& snapshot, const CellLimits& limits);

v1::StoredDevice ToProto(const DeviceState& device, std::string_view owner);

}  // namespace noma
