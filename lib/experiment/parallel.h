// Independent pieces of work on several threads, with an outcome that does not depend on how many.
#pragma once

#include <cstdint>
#include <functional>

#include "lib/base/status.h"

namespace noma {

inline constexpr int kMaxThreads = 1024;

// The cores that this process may use.
int AllCores();

// Calls `work` for each index from 0 to count - 1, starting them in that order. After a failure it
// starts no more, and returns the error of the lowest index, as a plain loop would.
Status ParallelFor(int64_t count, int threads, const std::function<Status(int64_t index)>& work);

}  // namespace noma
