#include "proto/cpp/seal.h"

#include <zlib.h>

namespace noma {
namespace {

constexpr size_t kChecksumBytes = 8;

std::string ChecksumOf(std::string_view bytes) {
  return fmt::format("{:08x}",
                     crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

}  // namespace

std::string Seal(const google::protobuf::MessageLite& message) {
  std::string bytes = message.SerializeAsString();
  bytes += ChecksumOf(bytes);
  return bytes;
}

Status CheckSeal(std::string_view sealed) {
  if (sealed.size() >= kChecksumBytes &&
      sealed.ends_with(ChecksumOf(sealed.substr(0, sealed.size() - kChecksumBytes)))) {
    return OkStatus();
  }
  return absl::DataLossError("a checksum does not match");
}

Status Unseal(std::string_view sealed, google::protobuf::MessageLite& message) {
  NOMA_RETURN_IF_ERROR(CheckSeal(sealed));
  if (message.ParseFromArray(sealed.data(), static_cast<int>(sealed.size() - kChecksumBytes))) {
    return OkStatus();
  }
  return Error(StatusCode::kDataLoss, "a {} does not parse", message.GetTypeName());
}

}  // namespace noma
