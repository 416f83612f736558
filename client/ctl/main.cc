#include <absl/strings/match.h>

#include "client/ctl/commands.h"
#include "client/ctl/embedded_files.h"
#include "proto/cpp/runtime.h"

namespace noma {
namespace {

void AddCompletionCommand(Command& program) {
  const auto shell = std::make_shared<std::string>("bash");
  program.Subcommand("completion", "Print the script that completes commands, flags and cells")
      .Add("SHELL", *shell, "Only bash, the default")
      .Footer("Example:\n  source <(noma-ctl completion)")
      .OnRun([shell] {
        if (*shell != "bash")
          return Invalid("there is completion for bash, not {}", Quoted(*shell));
        fmt::print("{}", *FindEmbeddedFile("noma-ctl.bash"));
        return OkStatus();
      });
}

}  // namespace

Status WithNearestCell(const Status& status, CellClient& client) {
  if (!absl::IsNotFound(status) || !absl::StartsWith(status.message(), "there is no cell")) {
    return status;
  }
  const v1::ListCellsResponse known = client.ListCells().value_or(v1::ListCellsResponse());
  std::vector<std::string_view> ids;
  for (const v1::Cell& cell : known.cells()) ids.emplace_back(cell.cell_id());
  return Error(status.code(), "{}{}; `noma-ctl list` shows the cells", MessageOf(status),
               DidYouMean(client.cell_id(), ids));
}

Status StartCtl(const CtlOptions& options) {
  NOMA_RETURN_IF_ERROR(
      CheckRange("--timeout-seconds", options.connection.timeout_seconds, 0.001, 86'400));
  return StartRuntime({.level = "warning"});
}

Command AddCellCommand(Command& program, const CtlOptions& options, const std::string& name,
                       const std::string& summary, std::function<Status(CellClient&)> action) {
  const auto cell_id = std::make_shared<std::string>();
  Command command = program.Subcommand(name, summary);
  command.Add("CELL", *cell_id, "The cell's id").Required();
  command.OnRun([&options, cell_id, action = std::move(action)] {
    NOMA_RETURN_IF_ERROR(StartCtl(options));
    NOMA_ASSIGN_OR_RETURN(const auto cell, CellClient::Connect(options.connection, *cell_id));
    return WithNearestCell(action(*cell), *cell);
  });
  return command;
}

}  // namespace noma

int main(int argc, char** argv) {
  noma::CtlOptions options;
  noma::Program program("noma-ctl",
                        "Manages a server's cells, shows them at work, and tells why a device is "
                        "not served.");
  noma::AddManageCommands(program, options);
  noma::AddCopyCommands(program, options);
  noma::AddWatchCommand(program, options);
  noma::AddDeviceCommands(program, options);
  noma::AddWebCommand(program, options);
  noma::AddCompletionCommand(program);
  program.Add("--server", options.connection.server, "HOST:PORT or unix:PATH")
      .Add("--json", options.json, "Print JSON in place of tables")
      .Add("--timeout-seconds", options.connection.timeout_seconds, "For each call");
  noma::AddCredentialFlags(program, options.connection);
  program.Footer("Example:\n  noma-ctl devices lab\n  noma-ctl explain lab 0x4601");
  return program.Run(argc, argv);
}
