// Sums up a testbed's reports, a period at a time, into the channel and traffic of each UE.
// docs/testbed.md lists what it assumes where a source lacks a field.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include <absl/container/flat_hash_set.h>

#include "lib/import/ue_report.h"
#include "lib/simulation/ue_player.h"

namespace noma {

// live_flags.cc describes each field.
struct TrackingOptions {
  double period_seconds = 1;
  double forget_seconds = 10;
  std::string pci;
  std::optional<double> measured_prbs;
  double headroom_db = 0;
  int packet_bytes = 100;
  double packets_per_second = 100;
};

struct UePeriod {
  double seconds = 0;
  std::vector<UeLoad> ues;     // By id.
  std::vector<DeviceId> left;  // Before the period. A new UE may reuse one of these ids.
  bool is_traffic_assumed = false;
  // Of the UEs for which the source gives PRBs. A PRB counts once for each whole slot.
  double gnb_prbs = 0;
  double gnb_bytes = 0;
};

class UeTracker {
 public:
  UeTracker(TrackingOptions options, const CellConfig& cell);

  void Add(const UeReport& report);

  // Ends a period that lasted `seconds`.
  UePeriod Take(double seconds);

  bool empty() const { return ues_.empty(); }
  // Of the reports since the last Take: whether any had an SNR, whether any was of a single block,
  // and how far their times lie apart.
  bool has_new_samples() const { return has_new_samples_; }
  bool has_new_blocks() const { return has_new_blocks_; }
  double span_seconds() const { return times_ ? times_->second - times_->first : 0; }

  // The UEs that had an SNR, and those SNRs. An RNTI counts again after its release.
  int64_t devices() const { return devices_; }
  int64_t samples() const { return samples_; }

  // For the user: what the reports so far lacked, and what was assumed instead.
  std::vector<std::string> Assumptions() const;
  // Why no report was kept, if the options are the cause.
  Status CheckPci() const;

 private:
  struct RunningMean {
    double sum = 0;
    int64_t count = 0;

    void Add(double value) {
      sum += value;
      ++count;
    }
    // Replaces `value`, unless nothing was added.
    void Update(std::optional<double>& value) const {
      if (count > 0) value = sum / static_cast<double>(count);
    }
  };

  // The reports of the present period.
  struct PeriodSums {
    bool has_any = false;
    RunningMean snr_db;
    RunningMean bytes_per_second;
    RunningMean prbs_per_second;
    RunningMean block_bytes;
    double block_prbs = 0;
  };

  struct TrackedUe {
    std::string cell;
    bool has_left = false;
    bool has_blocks = false;  // Then its SNR is on one PRB, and its periodic reports are not used.
    double silent_seconds = 0;
    std::optional<double> last_report_seconds;
    double buffer_bytes = 0;
    std::optional<double> headroom_db;
    std::optional<double> snr_db;
    std::optional<double> bytes_per_second;
    std::optional<double> prbs_per_second;
    std::optional<double> block_bytes;
    PeriodSums sums;
  };

  DeviceId IdOf(const UeReport& report) const;
  void CountSample(DeviceId id);
  void AddBlock(const UeReport& report, TrackedUe& ue);
  void AddPeriodic(const UeReport& report, TrackedUe& ue);
  UeLoad LoadOf(DeviceId id, const TrackedUe& ue);
  double LeastPrbs(double snr_db, double bytes_per_second) const;

  const TrackingOptions options_;
  const CellConfig cell_;
  std::map<DeviceId, TrackedUe> ues_;
  absl::flat_hash_set<DeviceId> left_;
  absl::flat_hash_set<DeviceId> counted_;
  std::optional<std::pair<double, double>> times_;
  bool has_new_samples_ = false;
  bool has_new_blocks_ = false;
  int64_t devices_ = 0;
  int64_t samples_ = 0;

  // For the assumptions.
  std::set<std::string> cells_;
  bool has_traffic_ = false;
  bool has_headroom_ = false;
  bool lacks_headroom_ = false;
  bool has_blocks_ = false;
  bool lacks_blocks_ = false;
  int widest_block_prbs_ = 0;
  int64_t refused_reports_ = 0;
};

}  // namespace noma
