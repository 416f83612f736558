// Turns the records of a log of lines or JSON into reports, by the keys and rules of its format.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include <absl/container/flat_hash_map.h>

#include "lib/import/file_readers.h"
#include "lib/import/log_values.h"
#include "lib/import/ue_report.h"

namespace noma {

// If a log has more unreleased UEs than this, a reader drops the history of all of them.
inline constexpr size_t kMaxRememberedUes = 1 << 16;

inline constexpr std::string_view kSkippedGarbled = "a garbled record";

// The text of a key; empty if the record lacks it.
using LogRecord = std::function<std::string(std::string_view key)>;

// The first value among keys that are separated by |.
std::string FirstValue(const LogRecord& record, std::string_view keys);

class RecordDecoder {
 public:
  using Sink = std::function<Status(const UeReport&)>;

  // `log` gets what is skipped or assumed. With no `sink`, it gets the samples too.
  static StatusOr<RecordDecoder> Create(const LogFormat& format, const LogOptions& options,
                                        Measurements& log, Sink sink = nullptr);

  Status Take(const LogRecord& record);
  // The record names a UE that has left. Does nothing for one that had no report.
  Status Release(const LogRecord& record);
  // Of the radio frame that the next records are in.
  void SetFrame(FrameNumber system_frame_number);

  const LogFormat& format() const { return *format_; }
  const std::string& snr_keys() const { return snr_keys_; }
  Measurements& log() const { return *log_; }

  // Whether any record had a field for the SNR, even one that says "none".
  bool has_snr_field() const { return has_snr_field_; }
  // Absent unless has_snr_field.
  std::optional<Recognition> Describe() const;

 private:
  struct UeHistory {
    int64_t block = -1;
    std::optional<double> buffer_bytes;
    std::optional<double> total_bytes;
  };

  RecordDecoder(const LogFormat& format, const LogOptions& options, ChannelScale scale,
                Measurements& log, Sink sink);
  std::string_view Identify(const LogRecord& record, UeReport& report) const;
  Status ReadFields(const LogRecord& record, UeHistory& history, UeReport& report);
  Status ReadTraffic(const LogRecord& record, UeHistory& history, UeReport& report) const;
  Status Emit(const UeReport& report);

  const LogFormat* format_;
  LogOptions options_;
  std::string time_keys_;
  std::string device_keys_;
  std::string snr_keys_;
  DeviceSpelling spelling_;
  TimeScale time_;
  ChannelScale scale_;
  Measurements* log_;
  Sink sink_;

  absl::flat_hash_map<std::pair<DeviceId, std::string>, UeHistory> histories_;  // By id and cell.
  absl::flat_hash_map<DeviceId, std::string> last_cells_;
  double seconds_ = 0;
  FrameNumber frames_ = 0;       // Unwrapped.
  FrameNumber first_frame_ = 0;  // The system frame number at which frames_ was 0.
  int64_t block_ = 0;            // Counts the reports of a log whose records have no time.
  bool has_frame_ = false;
  bool has_snr_field_ = false;
};

}  // namespace noma
