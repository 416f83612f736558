// noma-ctl list, get, create, update and delete.
#include <google/protobuf/util/message_differencer.h>

#include "client/cell_flags.h"
#include "client/ctl/commands.h"
#include "client/ctl/json.h"
#include "client/table.h"
#include "lib/simulation/nr_radio.h"

namespace noma {
namespace {

std::string KindName(const v1::Cell& cell) { return cell.config().has_nr() ? "nr" : "paper"; }

std::string LastReportOf(const v1::Cell& cell) {
  if (!cell.has_last_report()) return "none";
  return fmt::format("frame {} slot {}", cell.last_report().frame(), cell.last_report().slot());
}

Status ListCells(const CtlOptions& options) {
  NOMA_RETURN_IF_ERROR(StartCtl(options));
  NOMA_ASSIGN_OR_RETURN(const auto client, CellClient::Connect(options.connection));
  NOMA_ASSIGN_OR_RETURN(const v1::ListCellsResponse response, client->ListCells());
  if (options.json) {
    PrintJsonLine(MessageToJson(response));
  } else if (response.cells().empty()) {
    fmt::print("{} has no cells\n", options.connection.server);
  } else {
    std::vector<TableRow> rows = {
        {"cell", "kind", "policy", "blocks", "devices", "with agent", "last report"}};
    for (const v1::Cell& cell : response.cells()) {
      std::string policy = cell.config().policy();
      if (cell.has_pending_config() && cell.pending_config().policy() != policy) {
        policy += ", next " + cell.pending_config().policy();
      }
      rows.push_back({cell.cell_id(), KindName(cell), policy,
                      ToText(cell.config().resource_blocks()), ToText(cell.device_count()),
                      ToText(cell.agent_device_count()), LastReportOf(cell)});
    }
    PrintTable(rows, {0, 1, 2, 6});
  }
  return OkStatus();
}

Status GetCell(CellClient& client, const CtlOptions& options) {
  NOMA_ASSIGN_OR_RETURN(const v1::Cell cell, client.Get());
  if (options.json) {
    PrintJsonLine(MessageToJson(cell));
    return OkStatus();
  }
  NOMA_ASSIGN_OR_RETURN(const CellConfig config, FromProto(cell.config()));
  NOMA_ASSIGN_OR_RETURN(const CellConfig next, NextConfigOf(cell));
  std::vector<TableRow> rows = {{"cell", cell.cell_id()},
                                {"kind", KindName(cell)},
                                {"devices", fmt::format("{}, {} with an agent", cell.device_count(),
                                                        cell.agent_device_count())},
                                {"last report", LastReportOf(cell)},
                                {"next frame", ToText(cell.next_frame())},
                                {}};
  for (const Setting& setting : SettingsOf(config)) {
    std::string value = setting.Show(config);
    if (setting.Show(next) != value) value += ", and from the next frame " + setting.Show(next);
    rows.push_back({std::string(setting.name), value});
  }
  PrintTable(rows, {0, 1});
  return OkStatus();
}

struct CellSettingFlags {
  SettingValues values;
  bool is_nr = false;
};

Status CreateCell(CellClient& client, const CtlOptions& options, const CellSettingFlags& flags) {
  for (const auto& [name, value] : flags.values) {
    if (!flags.is_nr && FindSetting(name) == nullptr) return Invalid("--{} needs --nr", name);
  }
  CellConfig config = flags.is_nr ? NrSetup().cell : CellConfig();
  NOMA_RETURN_IF_ERROR(ApplySettings(flags.values, config));
  NOMA_ASSIGN_OR_RETURN(const v1::CreateCellResponse response, client.Create(config));
  if (options.json) {
    PrintJsonLine(MessageToJson(response.cell()));
  } else {
    fmt::print("cell {} {}\n", client.cell_id(),
               response.created() ? "created" : "exists already, with these settings");
  }
  return OkStatus();
}

// Adds the paths of the fields that differ to `mask`, so that an update does not overwrite
// concurrent changes to other fields.
void AddChangedPaths(const google::protobuf::Message& before,
                     const google::protobuf::Message& after, const std::string& prefix,
                     google::protobuf::FieldMask& mask) {
  const google::protobuf::Reflection& reflection = *before.GetReflection();
  for (int i = 0; i < before.GetDescriptor()->field_count(); ++i) {
    const auto* const field = before.GetDescriptor()->field(i);
    if (field->message_type() != nullptr) {
      AddChangedPaths(reflection.GetMessage(before, field), reflection.GetMessage(after, field),
                      prefix + field->name() + ".", mask);
      continue;
    }
    const bool is_set = reflection.HasField(before, field);
    const bool is_same = is_set == reflection.HasField(after, field) &&
                         (!is_set || google::protobuf::util::MessageDifferencer().CompareWithFields(
                                         before, after, {field}, {field}));
    if (!is_same) mask.add_paths(prefix + field->name());
  }
}

Status UpdateCell(CellClient& client, const CtlOptions& options, const SettingValues& values) {
  if (values.empty()) return Invalid("give a setting to change, such as --policy bms-power");
  NOMA_ASSIGN_OR_RETURN(v1::Cell cell, client.Get());
  client.RequireUid(cell.uid());
  NOMA_ASSIGN_OR_RETURN(const CellConfig before, NextConfigOf(cell));
  for (const auto& [name, value] : values) {
    if (before.nr || FindSetting(name) != nullptr) continue;
    return Invalid("--{} is a setting of an NR cell, and {} is the paper's kind", name,
                   cell.cell_id());
  }
  CellConfig after = before;
  NOMA_RETURN_IF_ERROR(ApplySettings(values, after));
  if (after != before) {
    v1::UpdateCellRequest request;
    *request.mutable_config() = ToProto(after);
    AddChangedPaths(ToProto(before), request.config(), "", *request.mutable_update_mask());
    NOMA_ASSIGN_OR_RETURN(cell, client.Update(request));
  }
  if (options.json) {
    PrintJsonLine(MessageToJson(cell));
  } else if (after == before) {
    fmt::print("cell {} has these settings already\n", cell.cell_id());
  } else {
    fmt::print("cell {} updated, from its next frame: {}\n", cell.cell_id(),
               DescribeDifference(after, before));
  }
  return OkStatus();
}

Status DeleteCell(CellClient& client, const CtlOptions& options) {
  NOMA_RETURN_IF_ERROR(client.Delete());
  if (options.json) {
    PrintJsonLine({{"cell_id", client.cell_id()}, {"deleted", true}});
  } else {
    fmt::print("cell {} deleted\n", client.cell_id());
  }
  return OkStatus();
}

}  // namespace

void AddManageCommands(Command& program, const CtlOptions& options) {
  program.Subcommand("list", "List the cells")
      .Footer("Example:\n  noma-ctl list --server 127.0.0.1:50051")
      .OnRun([&] { return ListCells(options); });

  AddCellCommand(program, options, "get", "Show a cell and its settings", [&](CellClient& cell) {
    return GetCell(cell, options);
  }).Footer("Example:\n  noma-ctl get lab --json");

  const auto flags = std::make_shared<CellSettingFlags>();
  Command create =
      AddCellCommand(program, options, "create", "Create a cell",
                     [&, flags](CellClient& cell) { return CreateCell(cell, options, *flags); });
  create.Add("--nr", flags->is_nr, "An NR cell, and not the paper's kind")
      .Footer("Example:\n  noma-ctl create lab --nr --prbs 51 --policy bms-power");
  Command update = AddCellCommand(
      program, options, "update", "Change a cell's settings, from its next frame",
      [&, flags](CellClient& cell) { return UpdateCell(cell, options, flags->values); });
  update.Footer(
      "Settings that are not given stay as they are, whatever default is shown; \"none\" lifts a "
      "limit.\n\n"
      "Example:\n  noma-ctl update lab --policy bms-power --battery-j none");
  for (Command* command : {&create, &update}) {
    AddCellFlags(*command, flags->values);
    AddNrCellFlags(*command, flags->values);
  }
  update.IgnoreEnvironment();  // A NOMA_POLICY meant for noma-sim must not change a live cell.

  AddCellCommand(program, options, "delete", "Delete a cell, with its devices and its history",
                 [&](CellClient& cell) { return DeleteCell(cell, options); })
      .Footer("Example:\n  noma-ctl export lab lab.cell && noma-ctl delete lab");
}

}  // namespace noma
