// Messages at rest: the serialised bytes, then their CRC-32 as eight lower-case hex digits.
#pragma once

#include <string>
#include <string_view>

#include <google/protobuf/message_lite.h>

#include "lib/base/status.h"

namespace noma {

std::string Seal(const google::protobuf::MessageLite& message);

// Both give DATA_LOSS for bytes that have changed.
Status CheckSeal(std::string_view sealed);
Status Unseal(std::string_view sealed, google::protobuf::MessageLite& message);

}  // namespace noma
