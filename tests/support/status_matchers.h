#pragma once

#include <string>
#include <utility>

#include <gmock/gmock.h>

#include "lib/base/status.h"

namespace noma {

inline Status StatusOf(const Status& status) { return status; }

template <typename T>
Status StatusOf(const StatusOr<T>& result) {
  return result.status();
}

MATCHER(IsOk, "is OK") {
  *result_listener << StatusOf(arg);
  return StatusOf(arg).ok();
}

MATCHER_P2(FailsWith, code, text, "") {
  const Status status = StatusOf(arg);
  *result_listener << status;
  return status.code() == code && MessageOf(status).find(text) != std::string::npos;
}

inline auto IsInvalid(const std::string& text) {
  return FailsWith(StatusCode::kInvalidArgument, text);
}

// The value, or a failed test with the error's message.
template <typename T>
T Must(StatusOr<T> result) {
  return std::move(result).value();
}

}  // namespace noma
