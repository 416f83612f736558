#include "client/ctl/embedded_files.h"

#include <array>

namespace noma {
namespace {

struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

constexpr std::array kFiles = {
#include "embedded_files.inc"
};

}  // namespace

std::optional<std::string_view> FindEmbeddedFile(std::string_view name) {
  for (const EmbeddedFile& file : kFiles) {
    if (file.name == name) return file.text;
  }
  return std::nullopt;
}

}  // namespace noma
