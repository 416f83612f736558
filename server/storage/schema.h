// The tables of the store, and how a file from an earlier release gets them.
#pragma once

#include <memory>
#include <string>

#include "server/storage/database.h"

namespace noma {

// Creates the file, or verifies and migrates it. One that is damaged (DATA_LOSS), from a newer
// release or not ours is left as it is.
StatusOr<std::unique_ptr<Database>> OpenAtCurrentSchema(const std::string& path);

}  // namespace noma
