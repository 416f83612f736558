#include "proto/cpp/checksum.h"

#include <zlib.h>

namespace noma {
namespace {

constexpr size_t kChecksumBytes = 8;

std::string ChecksumOf(std::string_view bytes) {
  return fmt::format("{:08x}",
                     crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

}  // namespace

std::string SerializeWithChecksum(const google::protobuf::MessageLite& message) {
  std::string bytes = message.SerializeAsString();
  bytes += ChecksumOf(bytes);
  return bytes;
}

Status VerifyChecksum(std::string_view stored) {
  if (stored.size() >= kChecksumBytes &&
      stored.ends_with(ChecksumOf(stored.substr(0, stored.size() - kChecksumBytes)))) {
    return OkStatus();
  }
  return absl::DataLossError("a checksum does not match");
}

Status ParseWithChecksum(std::string_view stored, google::protobuf::MessageLite& message) {
  NOMA_RETURN_IF_ERROR(VerifyChecksum(stored));
  if (message.ParseFromArray(stored.data(), static_cast<int>(stored.size() - kChecksumBytes))) {
    return OkStatus();
  }
  return Error(StatusCode::kDataLoss, "a {} does not parse", message.GetTypeName());
}

}  // namespace noma
