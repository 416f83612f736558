// Conversions between a cell and the messages that store it.
#pragma once

#include <memory>

#include "noma/v1/snapshot.pb.h"
#include "server/cells/cell_kind.h"

namespace noma {

// Validates the whole snapshot, because it may come from a client.
StatusOr<std::unique_ptr<CellKind>> RestoreCell(const v1::CellSnapshot& snapshot,
                                                const CellLimits& limits);

v1::CellProgress ProgressOf(const CellKind& cell);
v1::StoredDevice ToProto(const DeviceToStore& device);

}  // namespace noma
