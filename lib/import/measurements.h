// What the logs hold, whatever their layout, with an account of what was left out.
#pragma once

#include <cstdint>
#include <map>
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
};

class Measurements {
 public:
  struct Reading {
    double seconds = 0;
    std::string_view device;
    double snr_db = 0;
    double buffer_bits = 0;
    std::string_view cell;  // Empty if the log does not say.
    bool is_rnti = false;   // So another cell may use the same name for another device.
  };

  // Skips a reading that has no device or an impossible SNR.
  Status Add(const Reading& reading);
  void Skip(std::string_view reason, int64_t count = 1);
  // Once for each text.
  void Warn(const std::string& text);
  void Assume(const std::string& text);

  // Claims the samples added since the last call.
  void FinishFile(std::string file, Recognition recognition);

  const std::vector<Sample>& samples() const { return samples_; }
  std::vector<Sample>& mutable_samples() { return samples_; }
  const DeviceNames& names() const { return names_; }
  double mean_snr_db() const { return snr_sum_db_ / static_cast<double>(samples_.size()); }

  const std::vector<LogSource>& sources() const { return sources_; }
  const std::map<std::string, int64_t, std::less<>>& skipped() const { return skipped_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  const std::vector<std::string>& assumptions() const { return assumptions_; }

 private:
  std::string NameInCell(const Reading& reading);

  std::vector<Sample> samples_;
  DeviceNames names_;
  double snr_sum_db_ = 0;

  std::string first_cell_;
  bool has_several_cells_ = false;
  absl::flat_hash_map<std::string, std::string> first_cell_of_rnti_;

  std::vector<LogSource> sources_;
  std::map<std::string, int64_t, std::less<>> skipped_;
  std::vector<std::string> warnings_;
  std::vector<std::string> assumptions_;
};

inline constexpr std::string_view kSkippedEmpty = "no value";
inline constexpr std::string_view kSkippedCutShort = "the file ends in the middle of it";
inline constexpr std::string_view kSkippedImpossible = "an SNR beyond 200 dB either way";

}  // namespace noma
