// --nr, and the flags that describe a generated NR cell.
#pragma once

#include "lib/program/command_line.h"
#include "lib/simulation/nr_radio.h"
#include "lib/simulation/nr_scenario.h"
#include "lib/simulation/paper_scenario.h"

namespace noma {

inline constexpr const char* kNrTrafficSection = "NR traffic";

struct NrExperiment {
  NrSetup setup;
  NrScenario scenario;
};

// --traffic and --packet-bytes, under kNrTrafficSection.
void AddTrafficFlags(Command& command, NrTraffic& traffic);
// --snr-db and --spread-db.
void AddNrChannelFlags(Command& command, NrScenario& scenario);

// `policies`, or all of them if that is empty. Refuses a name that is not an NR policy.
StatusOr<std::vector<std::string>> NrPoliciesOrAll(std::vector<std::string> policies);

// For a command that was not given --nr.
Status RefuseNrFlags(const Command& command, const SettingValues& settings = {});

// For a command that also has the paper's scenario flags.
class NrFlags {
 public:
  // `settings` receives the flags of the cell and of the radio.
  void Add(Command& command, SettingValues& settings);

  bool is_on() const { return is_on_; }

  // Takes --seed from `shared`, and --devices, --frames, --max-group and --power-dbm if they were
  // given. Refuses the other scenario flags.
  StatusOr<NrExperiment> Resolve(const Command& command, const Scenario& shared,
                                 const SettingValues& settings,
                                 const NrScenario& defaults = {}) const;

  Status RefuseIfGiven(const Command& command) const { return RefuseNrFlags(command, *settings_); }

 private:
  bool is_on_ = false;
  NrScenario scenario_;
  const SettingValues* settings_ = nullptr;
};

}  // namespace noma
