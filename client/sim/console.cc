#include "client/sim/console.h"

#include <unistd.h>

#include <cstdio>

#include <fmt/core.h>

namespace noma {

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
