#include "client/sim/commands.h"

int main(int argc, char** argv) {
  noma::Program program("noma-sim",
                        "Makes, imports and replays channel traces, and compares policies.");
  program.Footer(
      "Example:\n  noma-sim generate --frames 200 --out trace.csv\n  noma-sim replay trace.csv");
  noma::AddGenerateCommand(program);
  noma::AddImportCommand(program);
  noma::AddDescribeCommand(program);
  noma::AddReplayCommand(program);
  noma::AddCompareCommand(program);
  noma::AddCapacityCommand(program);
  noma::AddShadowCommand(program);
  noma::AddGainCommand(program);
  noma::AddLearnCommand(program);
  noma::AddPaperCommand(program);
  noma::AddBenchCommand(program);
  return program.Run(argc, argv);
}
