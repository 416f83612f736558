// What a first pass over the rows of a trace finds: their order, and names that look alike.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "lib/trace/slot_table.h"

namespace noma {

inline constexpr int64_t kMaxUnorderedRows = 10'000'000;

class RowSurvey {
 public:
  void Add(const RowPosition& row, std::string_view device);

  int64_t rows() const { return rows_; }

  // The frames are system frame numbers, and the rows are in order once those are unwrapped.
  bool has_wrapping_frames() const;
  std::optional<int64_t> first_unordered_line() const;

  std::vector<std::string> Warnings(const TextFile& file) const;

 private:
  int64_t rows_ = 0;
  FrameNumber first_frame_ = 0;
  SlotTime last_time_;
  FrameNumber highest_frame_ = 0;
  FrameNumber longest_step_frames_ = 0;

  // A rollback is a step back by more than half of the range of system frame numbers.
  int64_t rollbacks_ = 0;
  int64_t first_rollback_line_ = 0;
  FrameNumber longest_wrap_frames_ = 0;  // The longest step forward, if rollbacks are wraps.
  bool has_device_across_rollback_ = false;
  bool has_short_step_back_ = false;
  std::optional<int64_t> first_step_back_line_;

  absl::flat_hash_map<std::string, int64_t> rollbacks_before_device_;
};

}  // namespace noma
