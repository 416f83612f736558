#include "client/sim/console.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include <fmt/core.h>

namespace noma {

void PrintTable(const std::vector<TableRow>& rows) {
  std::vector<size_t> widths;
  for (const TableRow& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) {
      const size_t characters = std::count_if(row[i].begin(), row[i].end(),
                                              [](char byte) { return (byte & 0xc0) != 0x80; });
      widths[i] = std::max(widths[i], characters);
    }
  }
  for (const TableRow& row : rows) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      line += i == 0 ? fmt::format("{:<{}}", row[i], widths[i])
                     : fmt::format("  {:>{}}", row[i], widths[i]);
    }
    fmt::print("{}\n", line.substr(0, line.find_last_not_of(' ') + 1));
  }
  std::fflush(stdout);
}

Progress::Progress(std::string label)
    : label_(std::move(label)),
      is_terminal_(isatty(STDERR_FILENO) != 0),
      next_draw_(std::chrono::steady_clock::now() + std::chrono::seconds(1)) {}

void Progress::Update(double fraction_done) {
  const std::lock_guard lock(mutex_);
  const auto now = std::chrono::steady_clock::now();
  if (now < next_draw_) return;
  next_draw_ = now + std::chrono::milliseconds(is_terminal_ ? 100 : 5000);
  fmt::print(stderr, "{}: {:.0f}%{}", label_, 100 * fraction_done, is_terminal_ ? "\r" : "\n");
  is_drawn_ = is_terminal_;
}

void Progress::Clear() {
  const std::lock_guard lock(mutex_);
  if (is_drawn_) fmt::print(stderr, "\033[K");
  is_drawn_ = false;
}

}  // namespace noma
