// The store's tables, and the migrations from earlier releases.
#pragma once

#include <memory>
#include <string>

#include "server/storage/database.h"

namespace noma {

// Creates the file, or verifies and migrates it. A file that is damaged (DATA_LOSS), from a newer
// release or from another program is refused and left unchanged.
StatusOr<std::unique_ptr<Database>> OpenAtCurrentSchema(const std::string& path);

}  // namespace noma
