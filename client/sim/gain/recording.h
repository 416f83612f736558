// A testbed's UEs, by period, from a finished log or from a live source followed for some time.
#pragma once

#include <string>
#include <vector>

#include "client/sim/live/live_flags.h"

namespace noma {

inline constexpr double kDefaultListeningSeconds = 30;

struct TestbedRecording {
  std::string format;
  int64_t devices = 0;
  int64_t samples = 0;
  double seconds = 0;             // The time during which there were UEs.
  std::vector<UePeriod> periods;  // Those with traffic, and in them only the UEs that had some.
  bool is_traffic_assumed = false;
  double gnb_prbs = 0;  // As in UePeriod, over all periods.
  double gnb_bytes = 0;
  std::vector<std::string> assumptions;
};

// A file is read to its end, or followed if there is a duration. Fails if there is no sample.
StatusOr<TestbedRecording> RecordTestbed(const LiveFlags& flags, const CellConfig& cell);

}  // namespace noma
