#include "client/sim/trace_survey.h"

#include <algorithm>

#include "client/sim/console.h"

namespace noma {
namespace {

void CountInSurvey(const SlotReport& report, TraceSurvey& survey) {
  survey.packets += std::ssize(report.packets);
  for (const ChannelReport& channel : report.channels)
    survey.samples += std::ssize(channel.devices);
}

void CountInSurvey(const NrReport& report, TraceSurvey& survey) {
  survey.packets += std::ssize(report.arrivals.devices);
  survey.samples += std::ssize(report.channels.devices);
}

template <typename Report, typename Reader>
StatusOr<TraceSurvey> SurveyWith(Reader& reader, const CellConfig& config) {
  TraceSurvey survey{.config = config};
  Progress progress("reading");
  for (Report report;;) {
    NOMA_ASSIGN_OR_RETURN(const bool has_report, reader.Next(report));
    if (!has_report) break;
    CountInSurvey(report, survey);
    survey.frames += report.ends_frame ? 1 : 0;
    if (report.ends_frame) progress.Update(reader.progress());
  }
  survey.devices.assign(reader.names().all().begin(), reader.names().all().end());
  std::sort(survey.devices.begin(), survey.devices.end());
  return survey;
}

}  // namespace

StatusOr<TraceSurvey> SurveyTrace(TraceReader& reader) {
  return SurveyWith<SlotReport>(reader, reader.config());
}

StatusOr<TraceSurvey> SurveyTrace(NrTraceReader& reader) {
  return SurveyWith<NrReport>(reader, reader.setup().cell);
}

}  // namespace noma
