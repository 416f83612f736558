#include "tests/support/scratch_dir.h"

#include <cstdlib>
#include <fstream>
#include <system_error>

namespace noma {

ScratchDir::ScratchDir() {
  std::string name = std::filesystem::temp_directory_path() / "noma-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::system_error(errno, std::generic_category());
  path_ = name;
}

ScratchDir::~ScratchDir() { std::filesystem::remove_all(path_); }

std::filesystem::path ScratchDir::Write(std::string_view name, std::string_view bytes) const {
  std::filesystem::path file = path_ / name;
  std::filesystem::create_directories(file.parent_path());
  std::ofstream(file, std::ios::binary) << bytes;
  return file;
}

}  // namespace noma
