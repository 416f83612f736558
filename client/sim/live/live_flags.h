// The flags and the output that the commands for a testbed share.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include "client/sim/live/ue_tracker.h"
#include "lib/program/command_line.h"
#include "lib/simulation/nr_radio.h"

namespace noma {

struct LiveFlags {
  std::string source;
  std::optional<double> duration_seconds;
  TrackingOptions tracking;
  SettingValues settings;
  uint64_t seed = 1;
  bool json = false;

  // SOURCE, --seed and --json. The command explains --duration-seconds.
  void AddSource(Command& command, const std::string& duration_help);
  // How the UEs are played, and the settings of the cell and the radio but those in `except`.
  void AddModel(Command& command, std::initializer_list<std::string_view> except = {});

  // Checks the flags.
  StatusOr<NrSetup> Resolve() const;
};

void PrintAssumptions(const std::vector<std::string>& assumptions);

}  // namespace noma
