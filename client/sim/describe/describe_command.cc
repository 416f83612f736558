#include <nlohmann/json.hpp>

#include "client/sim/commands.h"
#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "client/sim/trace_source.h"
#include "client/sim/trace_survey.h"

namespace noma {
namespace {

struct DescribeFlags {
  TraceSource trace;
  bool ids = false;
  bool json = false;
};

void PrintSurveyJson(const TraceSurvey& survey, bool with_ids) {
  nlohmann::json out = {{"kind", survey.config.nr ? "nr" : "paper"},
                        {"devices", survey.devices.size()},
                        {"frames", survey.frames},
                        {"packets", survey.packets},
                        {"samples", survey.samples}};
  for (const Setting& setting : SettingsOf(survey.config))
    out["settings"][std::string(setting.name)] = setting.get(survey.config);
  if (with_ids) {
    for (const auto& [id, name] : survey.devices) out["ids"][name] = id;
  }
  fmt::print("{}\n", out.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
}

Status Describe(const DescribeFlags& flags) {
  NOMA_ASSIGN_OR_RETURN(const AnyTrace trace, flags.trace.OpenAny());
  NOMA_ASSIGN_OR_RETURN(const TraceSurvey survey,
                        trace.nr ? SurveyTrace(*trace.nr) : SurveyTrace(*trace.paper));
  if (flags.json) {
    PrintSurveyJson(survey, flags.ids);
  } else if (flags.ids) {
    for (const auto& [id, name] : survey.devices) fmt::print("{} {}\n", id, Quoted(name));
  } else {
    std::vector<TableRow> rows = {
        {"devices", ToText(survey.devices.size())},  {"frames", ToText(survey.frames)},
        {"packets", ToText(survey.packets)},         {"samples", ToText(survey.samples)},
        {"kind", survey.config.nr ? "nr" : "paper"}, {}};
    for (const Setting& setting : SettingsOf(survey.config))
      rows.push_back({std::string(setting.name), setting.get(survey.config)});
    PrintTable(rows);
  }
  return OkStatus();
}

}  // namespace

void AddDescribeCommand(Command& program) {
  const auto flags = std::make_shared<DescribeFlags>();
  Command command = program.Subcommand("describe", "Check a trace, and show its size and settings");
  command.Add("TRACE", flags->trace.path, "The trace")
      .Required()
      .Add("--ids", flags->ids,
           "List each device's id on the wire, as noma-agent --devices takes it, and its name");
  flags->trace.AddEncodingFlag(command);
  AddJsonFlag(command, flags->json);
  AddCellFlags(command, flags->trace.settings);
  AddNrCellFlags(command, flags->trace.settings);
  command.Footer("Example:\n  noma-sim describe trace.csv");
  command.OnRun([flags] { return Describe(*flags); });
}

}  // namespace noma
