// Turns samples, taken at any times, into slot reports with traffic.
//
// A sample goes to the nearest slot and holds until its device's next one, for a bounded time.
// Samples of one device in one slot are averaged in dB. The result does not depend on the order of
// the samples. O(samples * log(samples) + rows of the trace).
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "lib/cell/config.h"
#include "lib/cell/messages.h"
#include "lib/import/measurements.h"

namespace noma {

inline constexpr int64_t kMaxImportedSlots = 10'000'000;
inline constexpr int64_t kMaxImportedRows = 200'000'000;
inline constexpr double kLargestPacketKbits = 4e6;

// Absent options are chosen to suit the log.
struct ResampleOptions {
  std::optional<double> step_seconds;  // Of the log's time, for each slot.
  std::optional<double> hold_seconds;
  bool align_starts = false;  // Moves each file's first sample to time 0.
  bool rayleigh_fading = false;
  bool packets_from_buffers = false;
  std::optional<double> max_packet_kbits;
  uint64_t seed = 1;
};

Status Validate(const ResampleOptions& options);

// The parameters chosen for one log.
struct ResamplePlan {
  double interval_seconds = 0;  // The median time between a device's samples.
  double step_seconds = 0;
  int64_t hold_slots = 0;  // Including the sample's own slot.
  double max_packet_kbits = 0;
  int64_t slots = 0;  // From the first to the last.
  int64_t rows = 0;
  int64_t measured_rows = 0;  // The others repeat an earlier sample.
};

class Resampler {
 public:
  // Reorders the samples of `log`, which must have some and outlive the resampler, and may add
  // warnings to it. Refuses a trace beyond the limits above before making any of it.
  static StatusOr<Resampler> Create(Measurements& log, const CellConfig& config,
                                    const ResampleOptions& options);

  const ResamplePlan& plan() const { return plan_; }

  // One line for each part of the trace that was generated or assumed, and not measured. The first
  // function covers only the channels.
  std::vector<std::string> MadeUpChannels() const;
  std::vector<std::string> MadeUp() const;

  // Fills `report` with the next slot in which a device has a channel, or returns false.
  bool Next(SlotReport& report);

 private:
  struct Held {
    double snr_sum_db = 0;
    int samples = 0;
    uint32_t buffer_bits = 0;
    int64_t slot = -1;
    size_t stream = 0;
    std::optional<FrameNumber> last_packet_frame;
  };

  Resampler(const Measurements& log, int slots_per_frame, const ResampleOptions& options)
      : log_(&log), slots_per_frame_(slots_per_frame), options_(options) {}
  int64_t SlotOf(const Sample& sample) const;
  void CountRows(Measurements& log);
  void TakeSamplesOfSlot();
  void AddDevice(DeviceId device, Held& held, SlotReport& report) const;

  const Measurements* log_;
  int slots_per_frame_;
  ResampleOptions options_;
  ResamplePlan plan_;
  double start_seconds_ = 0;

  size_t next_sample_ = 0;
  int64_t slot_ = 0;  // Counted across frames.
  std::map<DeviceId, Held> held_;
  // Random streams are numbered in order of appearance, so that the spelling of a name does not
  // affect them.
  absl::flat_hash_map<DeviceId, size_t> streams_;
};

}  // namespace noma
