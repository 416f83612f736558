// An agent's checkpoint file: the line "noma-agent checkpoint VERSION", then a sealed
// AgentCheckpoint.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "lib/learning/fleet.h"

namespace noma {

// Atomic: a crash leaves the previous checkpoint.
Status SaveCheckpoint(const std::filesystem::path& path, const std::string& cell_id,
                      const Fleet& fleet);

// Nothing if there is no file. Refuses one that is damaged, newer, or from another set-up, since
// the next save would destroy it.
StatusOr<std::optional<FleetState>> LoadCheckpoint(const std::filesystem::path& path,
                                                   const std::string& cell_id,
                                                   const FleetConfig& config);

}  // namespace noma
