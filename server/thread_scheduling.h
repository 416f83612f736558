#pragma once

#include <sched.h>

namespace noma {

// Sets SCHED_BATCH for the calling thread, so that it does not preempt a slot's thread on waking.
inline void UseBatchScheduling() {
  const sched_param unused{};
  sched_setscheduler(0, SCHED_BATCH, &unused);
}

}  // namespace noma
