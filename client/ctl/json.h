// The API's messages as plain JSON, for --json and for the web page.
//
// Fields keep their names. Every field is there, as null if it is absent or not finite. Enums are
// in lower case without their prefix, and 64-bit integers are numbers.
#pragma once

#include <google/protobuf/message.h>
#include <nlohmann/json.hpp>

namespace noma {

using CtlJson = nlohmann::ordered_json;

// How device ids are written. JavaScript rounds numbers above 2^53, and ids that are hashed from
// names are usually larger.
enum class IdFormat { kNumber, kString };

CtlJson MessageToJson(const google::protobuf::Message& message, IdFormat ids = IdFormat::kNumber);

// Returns an enum value's short name, such as "weak_channel" for LOSS_REASON_WEAK_CHANNEL.
std::string ShortNameOf(const google::protobuf::EnumDescriptor& type, int value);

// Formats `json` on one line. Bytes that are not UTF-8 are replaced.
std::string JsonLine(const CtlJson& json);
void PrintJsonLine(const CtlJson& json);

}  // namespace noma
