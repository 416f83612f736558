#include "client/sim/trace_survey.h"

#include <algorithm>

#include "client/sim/console.h"

namespace noma {

StatusOr<TraceSurvey> SurveyTrace(TraceReader& reader) {
  TraceSurvey survey{.config = reader.config()};
  Progress progress("reading");
  for (SlotReport report;;) {
    NOMA_ASSIGN_OR_RETURN(const bool has_report, reader.Next(report));
    if (!has_report) break;
    survey.packets += std::ssize(report.packets);
    for (const ChannelReport& channel : report.channels)
      survey.samples += std::ssize(channel.devices);
    survey.frames += report.ends_frame ? 1 : 0;
    if (report.ends_frame) progress.Update(reader.progress());
  }
  survey.devices.assign(reader.names().all().begin(), reader.names().all().end());
  std::sort(survey.devices.begin(), survey.devices.end());
  return survey;
}

}  // namespace noma
