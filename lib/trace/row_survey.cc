#include "lib/trace/row_survey.h"

#include <algorithm>

#include "lib/cell/config.h"

namespace noma {

void RowSurvey::Add(const RowPosition& row, std::string_view device) {
  const FrameNumber frame = row.time.frame;
  if (rows_++ == 0) {
    first_frame_ = frame;
  } else if (row.time >= last_time_) {
    longest_step_frames_ = std::max(longest_step_frames_, frame - last_time_.frame);
  } else {
    if (!first_step_back_line_) first_step_back_line_ = row.line;
    if (last_time_.frame - frame <= kSystemFrames / 2) {
      has_short_step_back_ = true;
    } else {
      if (rollbacks_++ == 0) first_rollback_line_ = row.line;
      longest_wrap_frames_ =
          std::max(longest_wrap_frames_, kSystemFrames + frame - last_time_.frame);
    }
  }
  last_time_ = row.time;
  highest_frame_ = std::max(highest_frame_, frame);

  // The second pass refuses what is beyond the limits.
  if (device.empty() || device.size() > kMaxDeviceNameBytes) return;
  const auto known = rollbacks_before_device_.find(absl::string_view(device.data(), device.size()));
  if (known != rollbacks_before_device_.end()) {
    has_device_across_rollback_ = has_device_across_rollback_ || known->second != rollbacks_;
  } else if (std::ssize(rollbacks_before_device_) < CellLimits().devices) {
    rollbacks_before_device_.emplace(std::string(device), rollbacks_);
  }
}

// A trace that is sorted by device has rollbacks too, but only where the device changes.
bool RowSurvey::has_wrapping_frames() const {
  constexpr FrameNumber kShortStepFrames = 16;
  return rollbacks_ > 0 && highest_frame_ < kSystemFrames && !has_short_step_back_ &&
         longest_wrap_frames_ <= std::max(kShortStepFrames, 2 * longest_step_frames_) &&
         (has_device_across_rollback_ || (rollbacks_ == 1 && last_time_.frame < first_frame_));
}

std::optional<int64_t> RowSurvey::first_unordered_line() const {
  return has_wrapping_frames() ? std::nullopt : first_step_back_line_;
}

std::vector<std::string> RowSurvey::Warnings(const TextFile& file) const {
  std::vector<std::string> warnings;
  if (has_wrapping_frames()) {
    warnings.push_back(fmt::format(
        "{}: the frames wrap at {}, so they were counted on from there; if the rows are only out "
        "of order, sort them by frame and slot",
        file.Place(first_rollback_line_), kSystemFrames));
  } else if (rollbacks_ > 0 && highest_frame_ < kSystemFrames) {
    warnings.push_back(fmt::format(
        "{}: the frame falls far back, and the rows were sorted; if the frames wrap at {}, that "
        "has merged them, so number them on instead",
        file.Place(first_rollback_line_), kSystemFrames));
  }
  std::vector<std::string_view> names;
  names.reserve(rollbacks_before_device_.size());
  for (const auto& [name, rollbacks] : rollbacks_before_device_) names.emplace_back(name);
  if (const std::optional<std::string> warning = WarningOfLookalikes(names)) {
    warnings.push_back(file.name() + ": " + *warning);
  }
  return warnings;
}

}  // namespace noma
