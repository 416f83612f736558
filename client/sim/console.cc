#include "client/sim/console.h"

#include <unistd.h>

#include <cstdio>
#include <set>

#include <fmt/core.h>

#include "lib/base/check.h"

namespace noma {

void PrintWrapped(std::string_view prefix, std::string_view text) {
  constexpr size_t kColumns = 100;
  NOMA_DCHECK(prefix.size() < kColumns);
  const size_t width = kColumns - prefix.size();
  for (std::string start(prefix); !text.empty(); start.assign(prefix.size(), ' ')) {
    const size_t end = text.size() <= width ? text.size() : text.rfind(' ', width);
    fmt::print("{}{}\n", start, text.substr(0, end));
    text = end < text.size() ? text.substr(end + 1) : "";
  }
}

void WarnOnce(const std::string& text) {
  static std::set<std::string> printed;
  if (printed.insert(text).second) fmt::print(stderr, "warning: {}\n", text);
}

Progress::Progress(std::string label)
    : label_(std::move(label)),
      is_terminal_(isatty(STDERR_FILENO) != 0),
      next_draw_(std::chrono::steady_clock::now() + std::chrono::seconds(1)) {}

void Progress::Update(double fraction_done) {
  const MutexLock lock(mutex_);
  const auto now = std::chrono::steady_clock::now();
  if (now < next_draw_) return;
  next_draw_ = now + std::chrono::milliseconds(is_terminal_ ? 100 : 5000);
  fmt::print(stderr, "{}: {:.0f}%{}", label_, 100 * fraction_done, is_terminal_ ? "\r" : "\n");
  is_drawn_ = is_terminal_;
}

void Progress::Clear() {
  const MutexLock lock(mutex_);
  if (is_drawn_) fmt::print(stderr, "\033[K");
  is_drawn_ = false;
}

}  // namespace noma
