#pragma once

#include <optional>
#include <string>

#include "client/sim/replay/replay.h"
#include "client/sim/trace_survey.h"
#include "lib/base/check.h"
#include "lib/offline/offline_policies.h"

namespace noma {

// The command line of `noma-sim replay`, for either kind of cell.
struct ReplayFlags {
  ReplayOptions replay;
  RemoteOptions remote;
  uint64_t seed = 1;
  OfflineSettings offline;
  std::optional<std::string> learner;
  std::string grants;
  std::string packets;
  bool show_rounds = false;
  bool json = false;

  // For --learner: an agent for each device of the trace.
  FleetConfig AgentsFor(const TraceSurvey& survey) const {
    NOMA_DCHECK(learner.has_value());
    FleetConfig agents{.learner = *learner, .seed = seed};
    for (const auto& [id, name] : survey.devices) agents.devices.push_back(id);
    return agents;
  }
};

}  // namespace noma
