// The commands of noma-ctl. Each function declares some, with their flags and their actions.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "client/cell_client.h"
#include "lib/program/command_line.h"

namespace noma {

// The flags that every command takes. They outlive the commands.
struct CtlOptions {
  ConnectionOptions connection{.server = "127.0.0.1:50051"};
  bool json = false;
};

// A command whose first argument is a cell. `action` gets a client for it.
Command AddCellCommand(Command& program, const CtlOptions& options, const std::string& name,
                       const std::string& summary, std::function<Status(CellClient&)> action);

// Adds the nearest id to an error for an unknown cell.
Status WithNearestCell(const Status& status, CellClient& client);

// Call before the first use of gRPC, and after any StopSignal is made.
Status StartCtl(const CtlOptions& options);

void AddManageCommands(Command& program, const CtlOptions& options);  // list to delete
void AddCopyCommands(Command& program, const CtlOptions& options);    // export, import
void AddWatchCommand(Command& program, const CtlOptions& options);
void AddDeviceCommands(Command& program, const CtlOptions& options);  // devices, explain
void AddWebCommand(Command& program, const CtlOptions& options);

}  // namespace noma
