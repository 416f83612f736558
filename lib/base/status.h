// Expected failures are returned as absl::Status. These helpers create and propagate one.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

#include <absl/status/status.h>
#include <absl/status/statusor.h>
#include <fmt/core.h>

namespace noma {

using absl::OkStatus;
using absl::Status;
using absl::StatusCode;
using absl::StatusOr;

template <typename... Args>
Status Error(StatusCode code, fmt::format_string<Args...> format, Args&&... args) {
  return {code, fmt::format(format, std::forward<Args>(args)...)};
}

template <typename... Args>
Status Invalid(fmt::format_string<Args...> format, Args&&... args) {
  return Error(StatusCode::kInvalidArgument, format, std::forward<Args>(args)...);
}

inline std::string MessageOf(const Status& status) { return std::string{status.message()}; }

// The same error, with "place: " before its message.
inline Status At(std::string_view place, const Status& status) {
  return status.ok() ? status : Error(status.code(), "{}: {}", place, MessageOf(status));
}

inline Status FirstError(std::initializer_list<Status> checks) {
  Status first;
  for (const Status& check : checks) first.Update(check);
  return first;
}

}  // namespace noma

#define NOMA_RETURN_IF_ERROR(expression)                                \
  do {                                                                  \
    if (::absl::Status noma_status = (expression); !noma_status.ok()) { \
      return noma_status;                                               \
    }                                                                   \
  } while (false)

#define NOMA_PASTE_EXPANDED(a, b) a##b
#define NOMA_PASTE(a, b) NOMA_PASTE_EXPANDED(a, b)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define NOMA_ASSIGN_OR_RETURN(target, expression)                                                 \
  auto NOMA_PASTE(noma_result, __LINE__) = (expression);                                          \
  if (!NOMA_PASTE(noma_result, __LINE__).ok()) return NOMA_PASTE(noma_result, __LINE__).status(); \
  target = *std::move(NOMA_PASTE(noma_result, __LINE__))
// NOLINTEND(bugprone-macro-parentheses)
