// The samples read from logs of any format, with counts of the records that were skipped.
#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/import/log_options.h"
#include "lib/trace/device_names.h"

namespace noma {

inline constexpr int64_t kMaxSamples = 20'000'000;

struct Sample {
  double seconds = 0;
  DeviceId device = 0;
  float snr_db = 0;
  uint32_t buffer_bits = 0;
};

// The `time` of a log that has no timestamps.
inline constexpr std::string_view kNoClock = "none; the order of the samples";

// How one file was read, in words for the user.
struct Recognition {
  std::string layout;
  std::string time;
  std::string device;
  std::string channel;
  ChannelUnit unit = ChannelUnit::kDb;

  bool operator==(const Recognition&) const = default;
};

struct LogSource {
  std::string file;
  Recognition recognition;
  size_t first_sample = 0;  // Its samples are consecutive.
  size_t samples = 0;
  double first_seconds = HUGE_VAL;
  double last_seconds = -HUGE_VAL;
  // Of its records, those of idle UEs included.
  double first_record_seconds = HUGE_VAL;
  double last_record_seconds = -HUGE_VAL;
  bool has_rntis = false;
  int station = 0;  // Files of one kind that overlap in time are from different base stations.
};

class Measurements {
 public:
  struct Reading {
    double seconds = 0;
    std::string_view device;
    double snr_db = 0;
    double buffer_bits = 0;
    std::string_view cell;  // Empty if the log does not say.
    bool is_rnti = false;   // So the name is unique only in one cell, and only for a time.
  };

  // Skips a reading that has no device or an impossible SNR.
  Status Add(const Reading& reading);
  // Extends the file's time span to a record, whether or not it has a sample.
  void CoverTime(double seconds);
  // The next reading with this RNTI is of another device.
  void Release(std::string_view rnti, std::string_view cell);
  void Skip(std::string_view reason, int64_t count = 1);
  // Repeated texts are ignored.
  void Warn(const std::string& text);
  void Assume(const std::string& text);

  // Assigns the samples added since the last call to `file`. If another base station has used a
  // sample's RNTI, its device's name gets the suffix "@" and `short_name`.
  Status FinishFile(std::string file, Recognition recognition, std::string_view short_name = "");

  const std::vector<Sample>& samples() const { return samples_; }
  std::vector<Sample>& mutable_samples() { return samples_; }
  const DeviceNames& names() const { return names_; }
  double mean_snr_db() const { return snr_sum_db_ / static_cast<double>(samples_.size()); }
  // From the first sample to the last, as they were read. Absent if a file has no clock.
  std::optional<double> span_seconds() const;

  const std::vector<LogSource>& sources() const { return sources_; }
  const std::map<std::string, int64_t, std::less<>>& skipped() const { return skipped_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  const std::vector<std::string>& assumptions() const { return assumptions_; }

 private:
  struct RntiUse {
    int user = 1;
    bool is_released = false;
  };

  std::string NameOfRnti(const Reading& reading);
  std::string NameInCell(std::string_view rnti, std::string_view cell);
  int ChooseStation(const LogSource& source);
  Status KeepStationsApart(const LogSource& source);

  std::vector<Sample> samples_;
  DeviceNames names_;
  double snr_sum_db_ = 0;

  std::string first_cell_;
  bool has_several_cells_ = false;
  absl::flat_hash_map<std::string, std::string> first_cell_of_rnti_;
  absl::flat_hash_map<std::string, RntiUse> rnti_uses_;  // By name in the cell.
  absl::flat_hash_map<DeviceId, int> first_station_of_rnti_;
  std::vector<std::string> station_names_;

  LogSource unfinished_;
  std::vector<LogSource> sources_;
  std::map<std::string, int64_t, std::less<>> skipped_;
  std::vector<std::string> warnings_;
  std::vector<std::string> assumptions_;
};

inline constexpr std::string_view kSkippedEmpty = "no value";
inline constexpr std::string_view kSkippedCutShort = "the file ends in the middle of it";
inline constexpr std::string_view kSkippedRntiZero = "RNTI 0, which names no UE";
inline constexpr std::string_view kStuckBufferWarning =
    "a buffer report that only repeats the last one, with no sign that the UE sent, was not taken "
    "for a new packet";
inline constexpr std::string_view kSkippedImpossible = "an SNR beyond 200 dB either way";

}  // namespace noma
