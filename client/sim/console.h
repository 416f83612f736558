// Output for people: tables on standard output, progress on standard error.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

#include "client/table.h"
#include "lib/base/mutex.h"

namespace noma {

// 0 if there is nothing to divide by.
template <typename Total>
double Per(Total total, int64_t count) {
  return count == 0 ? 0 : static_cast<double>(total) / static_cast<double>(count);
}

// Breaks `text` into lines for a terminal. Later lines are indented by the length of `prefix`.
void PrintWrapped(std::string_view prefix, std::string_view text);

// To standard error, unless the same text was printed before. Call it on the main thread only.
void WarnOnce(const std::string& text);

// Prints nothing for the first second. Redraws one line on a terminal, and elsewhere prints a line
// every few seconds. Thread-safe.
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
  const std::string label_;
  const bool is_terminal_;
  Mutex mutex_;
  bool is_drawn_ ABSL_GUARDED_BY(mutex_) = false;
  std::chrono::steady_clock::time_point next_draw_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace noma
