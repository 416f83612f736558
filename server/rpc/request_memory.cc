#include "server/rpc/request_memory.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/wire_format_lite.h>
#include <grpcpp/support/proto_buffer_reader.h>

namespace noma {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::io::CodedInputStream;
// Internal to Protobuf, whose public API cannot decode a tag or skip a field without storing it.
// Generated code depends on this class too, so it rarely changes.
using google::protobuf::internal::WireFormatLite;

constexpr int64_t kMaxBytesPerWireByte = 100;

// Requests up to this size need no reservation, so that large requests cannot starve them.
constexpr int64_t kSmallRequestBytes = 4096;

// Estimated memory use. Each figure covers the parsed field, the spare capacity of its array, and
// its copy in the library's structs.
constexpr int64_t kBytesPerObject = 192;
constexpr int64_t kBytesPerListedScalar = 48;
constexpr int64_t kBytesPerVarintByte = 10;
constexpr int64_t kBytesPerPlainByte = 4;

// Adds to `total` the estimated memory of the fields up to the stream's limit. It stops once
// `total` exceeds `enough`, and at malformed bytes, where the parser will stop too.
void AddParsedBytes(CodedInputStream& in, const Descriptor& type, int64_t enough, int64_t& total) {
  for (uint32_t tag = in.ReadTag(); tag != 0 && total <= enough; tag = in.ReadTag()) {
    const FieldDescriptor* const field =
        type.FindFieldByNumber(WireFormatLite::GetTagFieldNumber(tag));
    const WireFormatLite::WireType wire_type = WireFormatLite::GetTagWireType(tag);
    if (wire_type == WireFormatLite::WIRETYPE_START_GROUP ||
        wire_type == WireFormatLite::WIRETYPE_END_GROUP) {
      total += kBytesPerObject;  // The API has no groups. Their fields are counted singly.
      continue;
    }
    const auto own_wire_type = [field] {
      return WireFormatLite::WireTypeForFieldType(
          static_cast<WireFormatLite::FieldType>(field->type()));
    };
    if (wire_type != WireFormatLite::WIRETYPE_LENGTH_DELIMITED) {
      const bool is_singular =
          field != nullptr && !field->is_repeated() && own_wire_type() == wire_type;
      total += is_singular ? 1 : kBytesPerListedScalar;
      if (!WireFormatLite::SkipField(&in, tag)) return;
      continue;
    }
    int length = 0;
    if (!in.ReadVarintSizeAsInt(&length)) return;
    total += kBytesPerObject;
    if (field != nullptr && field->message_type() != nullptr) {
      const CodedInputStream::Limit outer = in.PushLimit(length);
      AddParsedBytes(in, *field->message_type(), enough, total);
      in.PopLimit(outer);
      continue;
    }
    const bool is_varints = field != nullptr && own_wire_type() == WireFormatLite::WIRETYPE_VARINT;
    total += length * (is_varints ? kBytesPerVarintByte : kBytesPerPlainByte);
    if (!in.Skip(length)) return;
  }
}

int64_t ParsedBytesOf(grpc::ByteBuffer& bytes, const Descriptor& type, int64_t enough) {
  grpc::ProtoBufferReader reader(&bytes);
  CodedInputStream in(&reader);
  int64_t total = 0;
  AddParsedBytes(in, type, enough, total);
  return total;
}

}  // namespace

bool RequestMemory::Reservation::GrowTo(int64_t bytes, int64_t limit_bytes) {
  if (bytes <= bytes_) return true;
  const int64_t more = bytes - bytes_;
  for (int64_t reserved = memory_.reserved_bytes_; reserved + more <= limit_bytes;) {
    if (!memory_.reserved_bytes_.compare_exchange_weak(reserved, reserved + more)) continue;
    bytes_ = bytes;
    return true;
  }
  return false;
}

Status RequestMemory::Reservation::Parse(grpc::ByteBuffer& bytes, int64_t max_bytes,
                                         google::protobuf::Message& request) {
  const auto size = static_cast<int64_t>(bytes.Length());
  if (size > max_bytes) {
    return Error(StatusCode::kResourceExhausted, "the {} has {} bytes, and the limit is {}",
                 request.GetTypeName(), size, max_bytes);
  }
  // While under a quarter of the limit is reserved, reserve for the worst case. That saves scanning
  // the request, which matters on the slot path.
  const int64_t limit = memory_.limit_bytes_;
  if (size > kSmallRequestBytes && !GrowTo(size * kMaxBytesPerWireByte, limit / 4) &&
      !GrowTo(ParsedBytesOf(bytes, *request.GetDescriptor(), limit), limit)) {
    return Error(StatusCode::kResourceExhausted,
                 "parsing this {} would take the requests in progress past the server's {} MiB; "
                 "send less at a time, or try again",
                 request.GetTypeName(), limit >> 20);
  }
  bool is_parsed = false;
  {
    grpc::ProtoBufferReader reader(&bytes);
    is_parsed = reader.status().ok() && request.ParseFromZeroCopyStream(&reader);
  }
  bytes.Clear();
  return is_parsed ? OkStatus()
                   : Invalid("a message of the call is not a {}", request.GetTypeName());
}

}  // namespace noma
