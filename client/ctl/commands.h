// The commands of noma-ctl. Each Add function declares commands with their flags and actions.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "client/cell_client.h"
#include "lib/program/command_line.h"
#include "proto/cpp/defaults.h"

namespace noma {

// The flags that every command takes. They outlive the commands.
struct CtlOptions {
  ConnectionOptions connection{.server = kDefaultServerAddress};
  bool json = false;
};

// Adds a command whose first argument is a cell. `action` gets a client for that cell.
Command AddCellCommand(Command& program, const CtlOptions& options, const std::string& name,
                       const std::string& summary, std::function<Status(CellClient&)> action);

// If `status` reports an unknown cell, adds the most similar existing id as a suggestion.
Status WithNearestCell(const Status& status, CellClient& client);

// Call before the first use of gRPC, and after any StopSignal is made.
Status StartCtl(const CtlOptions& options);

// list, get, create, update, delete
void AddManageCommands(Command& program, const CtlOptions& options);
void AddCopyCommands(Command& program, const CtlOptions& options);  // export, import
void AddWatchCommand(Command& program, const CtlOptions& options);
void AddDeviceCommands(Command& program, const CtlOptions& options);  // devices, explain
void AddWebCommand(Command& program, const CtlOptions& options);

}  // namespace noma
