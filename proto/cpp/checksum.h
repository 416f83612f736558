// The format of stored messages: the serialised bytes, then their CRC-32 as eight lower-case hex
// digits.
#pragma once

#include <string>
#include <string_view>

#include <google/protobuf/message_lite.h>

#include "lib/base/status.h"

namespace noma {

std::string SerializeWithChecksum(const google::protobuf::MessageLite& message);

// Both return DATA_LOSS if the checksum does not match.
Status VerifyChecksum(std::string_view stored);
Status ParseWithChecksum(std::string_view stored, google::protobuf::MessageLite& message);

}  // namespace noma
