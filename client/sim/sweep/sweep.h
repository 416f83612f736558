// Runs a study at each point of a sweep: each combination of the flags that were given lists.
// Without lists there is one point. docs/simulator.md describes the outputs.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "client/sim/sweep/study.h"
#include "client/sim/trace_source.h"

namespace noma {

struct SweepFlags {
  static constexpr std::string_view kHelp =
      "Each setting listed after --csv takes a list, such as --max-group 2,4 or\n"
      "--half-slots=false,true. Every combination is run, with the same seeds.\n";

  bool json = false;
  std::string csv_path;

  // Adds --json and --csv. The flags that are added after this call take lists.
  void Add(Command& command);
};

// Checks the present values of the command's flags, and builds the study that they describe.
using PrepareStudy = std::function<StatusOr<std::unique_ptr<Study>>()>;

// Checks every point before it runs any, and prints the results. `activity` labels the progress.
Status RunSweep(const Command& command, const SweepFlags& flags, const TraceSource& trace,
                const std::string& activity, const PrepareStudy& prepare);

}  // namespace noma
