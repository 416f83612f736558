// Output for people: tables on standard output, progress on standard error.
#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <string>

#include "client/table.h"

namespace noma {

// 0 if there is nothing to divide by.
template <typename Total>
double Per(Total total, int64_t count) {
  return count == 0 ? 0 : static_cast<double>(total) / static_cast<double>(count);
}

// Stays quiet for short work. Redraws one line on a terminal, and elsewhere prints a line every
// few seconds. Thread-safe.
class Progress {
 public:
  explicit Progress(std::string label);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { Clear(); }

  void Update(double fraction_done);

  // Call before printing anything else.
  void Clear();

 private:
  std::string label_;
  bool is_terminal_;
  std::mutex mutex_;
  bool is_drawn_ = false;
  std::chrono::steady_clock::time_point next_draw_;
};

}  // namespace noma
