// The NR cell's internal clock.
#pragma once

#include <cstdint>

namespace noma {

// A slot on a count that runs on across frames. It is a type of its own so that it cannot be mixed
// up with a slot within a frame (SlotTime::slot) or with a number of slots, which are integers.
enum class AbsoluteSlot : int64_t {};

inline constexpr AbsoluteSlot kDistantPast{INT64_MIN};
inline constexpr AbsoluteSlot kNever{INT64_MAX};

constexpr AbsoluteSlot operator+(AbsoluteSlot slot, int64_t slots) {
  return AbsoluteSlot{static_cast<int64_t>(slot) + slots};
}

constexpr AbsoluteSlot operator-(AbsoluteSlot slot, int64_t slots) { return slot + -slots; }

constexpr int64_t operator-(AbsoluteSlot later, AbsoluteSlot earlier) {
  return static_cast<int64_t>(later) - static_cast<int64_t>(earlier);
}

}  // namespace noma
