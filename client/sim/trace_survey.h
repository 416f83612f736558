#pragma once

#include <string>
#include <utility>
#include <vector>

#include "lib/trace/any_trace.h"

namespace noma {

// What a pass over a whole trace finds.
struct TraceSurvey {
  CellConfig config;
  std::vector<std::pair<DeviceId, std::string>> devices;  // Id and name, in order of id.
  int64_t frames = 0;
  int64_t packets = 0;
  int64_t samples = 0;
};

StatusOr<TraceSurvey> SurveyTrace(TraceReader& reader);
StatusOr<TraceSurvey> SurveyTrace(NrTraceReader& reader);

}  // namespace noma
