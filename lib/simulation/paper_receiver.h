// A simulated base-station receiver with imperfect successive interference cancellation (SIC).
//
// It works from a decision alone: the grants' SINRs and order give the received powers that the
// scheduler expected. Each true power differs from that by a Gaussian error in dB. The receiver
// tries the members in order; a share of a decoded signal's power remains after cancellation, and
// an undecoded signal interferes at full power. A packet decodes when its SINR meets Shannon's
// bound, without the cell's margin.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/base/setting.h"
#include "lib/cell/config.h"
#include "lib/cell/messages.h"

namespace noma {

struct ReceiverConfig {
  double estimation_error_db = 0;    // Standard deviation of true minus reported SNR.
  double cancellation_residual = 0;  // The share of a decoded signal's power that remains.
  uint64_t seed = 1;

  bool is_perfect() const { return estimation_error_db == 0 && cancellation_residual == 0; }
};

Status Validate(const ReceiverConfig& config);

// The error and the residual, under the names that they have in an NR cell's radio.
SettingTable<ReceiverConfig> ReceiverSettings();

// Moves the feedback for slots before the report's from `pending`, which is in order of time, into
// the report. With a grant lead, the rest is for slots that have not been transmitted yet.
void MoveDueFeedback(std::vector<Feedback>& pending, SlotReport& report);

class Receiver {
 public:
  Receiver(const ReceiverConfig& config, const CellConfig& cell);

  // Appends one Feedback for each grant. A device's error depends only on the seed, frame, slot,
  // resource block and device, so policies can be compared on the same errors.
  void Receive(const Decision& decision, std::vector<Feedback>& feedback);

 private:
  // True powers, relative to noise.
  struct Signal {
    double power = 0;
    double later_power = 0;  // Of all the members decoded after it.
  };

  void DrawSignals(SlotTime time, std::span<const Grant> group);
  void Decode(SlotTime time, std::span<const Grant> group, std::vector<Feedback>& feedback) const;

  ReceiverConfig config_;
  double symbols_per_block_;
  std::vector<Signal> signals_;
};

}  // namespace noma
