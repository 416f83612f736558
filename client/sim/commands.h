// The commands of noma-sim. Each declares its flags and its action, in a folder of its own.
#pragma once

#include "lib/program/command_line.h"

namespace noma {

void AddGenerateCommand(Command& program);
void AddReplayCommand(Command& program);
void AddShadowCommand(Command& program);
void AddGainCommand(Command& program);
void AddCompareCommand(Command& program);
void AddCapacityCommand(Command& program);
void AddLearnCommand(Command& program);
void AddPaperCommand(Command& program);
void AddImportCommand(Command& program);
void AddDescribeCommand(Command& program);
void AddBenchCommand(Command& program);

}  // namespace noma
