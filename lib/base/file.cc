#include "lib/base/file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

namespace noma {
namespace {

Status FileError(std::string_view verb, const std::filesystem::path& path, int error_number) {
  return Error(absl::ErrnoToStatusCode(error_number), "{}: cannot {}: {}", path.string(), verb,
               std::generic_category().message(error_number));
}

}  // namespace

StatusOr<std::unique_ptr<OutputFile>> OutputFile::Create(const std::filesystem::path& path) {
  std::unique_ptr<OutputFile> output(new OutputFile);
  output->path_ = path;
  struct stat existing {};
  const bool exists = stat(path.c_str(), &existing) == 0;
  int descriptor = -1;
  if (exists && !S_ISREG(existing.st_mode)) {
    descriptor = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    std::error_code error;
    if (exists) output->path_ = std::filesystem::canonical(path, error);  // Keeps a symlink.
    if (error) return FileError("write", path, error.value());
    const mode_t mode = exists ? existing.st_mode & ACCESSPERMS : DEFFILEMODE;
    output->draft_path_ = fmt::format("{}.{}.partial", output->path_.string(), getpid());
    // Prefer an unnamed temporary file, which leaves nothing behind if the process is killed.
    const auto folder = output->path_.parent_path() / ".";
    descriptor = open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, mode);
    if (descriptor < 0 || access("/proc/self/fd", X_OK) != 0) {
      if (descriptor >= 0) close(descriptor);
      descriptor =
          open(output->draft_path_.c_str(), O_CREAT | O_TRUNC | O_WRONLY | O_CLOEXEC, mode);
      output->draft_has_name_ = descriptor >= 0;
    }
  }
  if (descriptor >= 0) output->file_ = fdopen(descriptor, "w");
  if (output->file_ == nullptr) return FileError("write", path, errno);
  return output;
}

OutputFile::~OutputFile() {
  if (file_ != nullptr) std::fclose(file_);
  if (draft_has_name_) unlink(draft_path_.c_str());
}

void OutputFile::Write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) write_error_ = errno;
}

Status OutputFile::Commit() {
  if (write_error_ != 0) return Failure(write_error_);
  if (std::fflush(file_) != 0) return Failure(errno);
  if (draft_path_.empty()) return OkStatus();
  if (fsync(fileno(file_)) != 0) return Failure(errno);
  if (!draft_has_name_) {
    const std::string open_file = fmt::format("/proc/self/fd/{}", fileno(file_));
    unlink(draft_path_.c_str());
    if (linkat(AT_FDCWD, open_file.c_str(), AT_FDCWD, draft_path_.c_str(), AT_SYMLINK_FOLLOW) !=
        0) {
      return Failure(errno);
    }
    draft_has_name_ = true;
  }
  if (std::rename(draft_path_.c_str(), path_.c_str()) != 0) return Failure(errno);
  draft_has_name_ = false;
  return OkStatus();
}

Status OutputFile::Failure(int error_number) const {
  return FileError("write", path_, error_number);
}

Status WriteFile(const std::filesystem::path& path, std::string_view bytes) {
  NOMA_ASSIGN_OR_RETURN(const auto file, OutputFile::Create(path));
  file->Write(bytes);
  return file->Commit();
}

StatusOr<std::string> ReadFile(const std::filesystem::path& path, size_t max_bytes) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"),
                                                             std::fclose);
  if (!file) return FileError("read", path, errno);
  std::string bytes;
  std::array<char, 1 << 16> block{};
  while (const size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), count);
    if (bytes.size() > max_bytes)
      return Invalid("{}: larger than {} bytes", path.string(), max_bytes);
  }
  if (std::ferror(file.get()) != 0) return FileError("read", path, errno);
  return bytes;
}

StatusOr<std::string> ReadTextFile(const std::filesystem::path& path, size_t max_bytes) {
  NOMA_ASSIGN_OR_RETURN(std::string text, ReadFile(path, max_bytes));
  if (text.find('\0') != std::string::npos)
    return Invalid("{}: not UTF-8 text; save it as that", path.string());
  return WithoutByteOrderMark(std::move(text));
}

std::string WithoutByteOrderMark(std::string text) {
  constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
  if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  return text;
}

}  // namespace noma
