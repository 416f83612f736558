// Plays a running testbed's UEs through an NR cell, in real time.
//
// One thread reads the source into a UeTracker, so that a slow or absent server holds up neither
// the gNB nor the answers to its pings, and nothing queues. The caller's thread plays the slots.
#pragma once

#include <string>
#include <vector>

#include "client/sim/live/follower.h"
#include "client/sim/live/live_flags.h"
#include "client/sim/replay/timed_nr_link.h"
#include "lib/program/stop_signal.h"
#include "lib/simulation/nr_score.h"

namespace noma {

struct ShadowResult {
  int64_t devices = 0;
  int64_t samples = 0;
  int64_t devices_present = 0;  // In the last period.
  int64_t frames = 0;           // Played. There are none while the testbed has no UE.
  NrScore score;
  std::vector<std::string> assumptions;
};

// Runs until the source ends, or `stop` is requested. Fails if the source gave no sample.
StatusOr<ShadowResult> RunShadow(const LiveFlags& flags, const NrSetup& setup, Follower& follower,
                                 TimedNrLink& link, StopSignal& stop);

}  // namespace noma
