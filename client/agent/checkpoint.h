// An agent's checkpoint file: the line "noma-agent checkpoint VERSION", then an AgentCheckpoint
// with a checksum (see proto/cpp/checksum.h).
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "lib/learning/fleet.h"

namespace noma {

// Atomic: a crash leaves the previous checkpoint.
Status SaveCheckpoint(const std::filesystem::path& path, const std::string& cell_id,
                      const Fleet& fleet);

// Returns nullopt if there is no file. A file that is damaged, from a newer release or saved with
// other settings is an error, because the next save would overwrite it.
StatusOr<std::optional<FleetState>> LoadCheckpoint(const std::filesystem::path& path,
                                                   const std::string& cell_id,
                                                   const FleetConfig& config);

}  // namespace noma
