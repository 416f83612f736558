#include "client/ctl/json.h"

#include <cstdio>

#include <absl/strings/ascii.h>

#include "lib/base/check.h"
#include "lib/base/text.h"

namespace noma {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Converts through the float's shortest decimal form, so that 0.1f prints as 0.1 and not as
// 0.10000000149.
double ToShortestDouble(float value) {
  double wide = value;
  Parse(ToText(value), wide).IgnoreError();
  return wide;
}

// `index` is ignored unless the field is repeated.
CtlJson ValueToJson(const Message& message, const FieldDescriptor* field, int index, IdFormat ids) {
  using R = google::protobuf::Reflection;
  const R& reflection = *message.GetReflection();
  const auto get = [&](auto single, auto repeated) -> decltype(auto) {
    return field->is_repeated() ? (reflection.*repeated)(message, field, index)
                                : (reflection.*single)(message, field);
  };
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_INT32:
      return get(&R::GetInt32, &R::GetRepeatedInt32);
    case FieldDescriptor::CPPTYPE_INT64:
      return get(&R::GetInt64, &R::GetRepeatedInt64);
    case FieldDescriptor::CPPTYPE_UINT32:
      return get(&R::GetUInt32, &R::GetRepeatedUInt32);
    case FieldDescriptor::CPPTYPE_UINT64: {
      const uint64_t value = get(&R::GetUInt64, &R::GetRepeatedUInt64);
      const bool is_text = ids == IdFormat::kString && field->name().starts_with("device_id");
      return is_text ? CtlJson(ToText(value)) : CtlJson(value);
    }
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return get(&R::GetDouble, &R::GetRepeatedDouble);
    case FieldDescriptor::CPPTYPE_FLOAT:
      return ToShortestDouble(get(&R::GetFloat, &R::GetRepeatedFloat));
    case FieldDescriptor::CPPTYPE_BOOL:
      return get(&R::GetBool, &R::GetRepeatedBool);
    case FieldDescriptor::CPPTYPE_ENUM:
      return ShortNameOf(*field->enum_type(), get(&R::GetEnumValue, &R::GetRepeatedEnumValue));
    case FieldDescriptor::CPPTYPE_STRING:
      return get(&R::GetString, &R::GetRepeatedString);
    default:
      return MessageToJson(field->is_repeated()
                               ? reflection.GetRepeatedMessage(message, field, index)
                               : reflection.GetMessage(message, field),
                           ids);
  }
}

}  // namespace

CtlJson MessageToJson(const Message& message, IdFormat ids) {
  CtlJson json = CtlJson::object();
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* const field = message.GetDescriptor()->field(i);
    CtlJson& value = json[field->name()];
    if (field->is_repeated()) {
      value = CtlJson::array();
      for (int index = 0; index < reflection.FieldSize(message, field); ++index) {
        value.push_back(ValueToJson(message, field, index, ids));
      }
    } else if (!field->has_presence() || reflection.HasField(message, field)) {
      value = ValueToJson(message, field, 0, ids);
    }
  }
  return json;
}

std::string ShortNameOf(const google::protobuf::EnumDescriptor& type, int value) {
  const auto* const named = type.FindValueByNumber(value);
  if (named == nullptr) return ToText(value);  // A value added by a later release.
  NOMA_DCHECK(type.value(0)->name().ends_with("UNSPECIFIED"));
  const size_t prefix = type.value(0)->name().size() - std::string_view("UNSPECIFIED").size();
  return absl::AsciiStrToLower(named->name().substr(prefix));
}

std::string JsonLine(const CtlJson& json) {
  return json.dump(-1, ' ', false, CtlJson::error_handler_t::replace) + '\n';
}

void PrintJsonLine(const CtlJson& json) {
  fmt::print("{}", JsonLine(json));
  std::fflush(stdout);
}

}  // namespace noma
