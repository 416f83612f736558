#include "lib/trace/table/text_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "lib/base/text.h"

namespace noma {
namespace {

using namespace std::string_view_literals;

constexpr size_t kTextBlockBytes = 1 << 16;

struct Signature {
  std::string_view start;
  std::string_view meaning;
};

constexpr std::array<Signature, 5> kByteOrderMarks = {{{"\xff\xfe\0\0"sv, "UTF-32LE"},
                                                       {"\0\0\xfe\xff"sv, "UTF-32BE"},
                                                       {"\xff\xfe", "UTF-16LE"},
                                                       {"\xfe\xff", "UTF-16BE"},
                                                       {"\xef\xbb\xbf", ""}}};

constexpr std::array<Signature, 10> kBinaryFormats = {{
    {"PK\3\4", "a zip archive or a workbook; unpack it, or save it as CSV"},
    {"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"},
    {"\xfd\x37zXZ", "compressed with xz; unpack it, or use gzip"},
    {"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or use gzip"},
    {"BZh91AY", "compressed with bzip2; unpack it, or use gzip"},
    {"PAR1\x15", "a Parquet file; save it as CSV"},
    {"SQLite format 3", "an SQLite database; export its table, such as FlexRIC's MAC_UE, as CSV"},
    {"\x89HDF", "an HDF5 file; save its SNRs as CSV, or with numpy.save"},
    {"MATLAB 5.0 MAT", "a MATLAB file; save its SNRs as CSV"},
    {"\xd4\xc3\xb2\xa1", "a packet capture; import the base station's log instead"},
}};

Status SystemFailure(std::string_view what, int error_number) {
  return Error(absl::ErrnoToStatusCode(error_number), "{}: {}", what,
               std::generic_category().message(error_number));
}

// Returns the descriptor of a nameless file.
StatusOr<int> CopyOfPipe(int pipe) {
  constexpr std::string_view kWhat = "cannot copy the pipe to a temporary file";
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> copy(std::tmpfile(), std::fclose);
  if (!copy) return SystemFailure(kWhat, errno);
  std::string block(kTextBlockBytes, '\0');
  int64_t total = 0;
  while (const ssize_t count = read(pipe, block.data(), block.size())) {
    if (count < 0 || std::fwrite(block.data(), count, 1, copy.get()) != 1) {
      return SystemFailure(kWhat, errno);
    }
    total += count;
    if (total > kMaxPipeBytes) {
      return Invalid("a pipe may carry {} GiB at most; use a file", kMaxPipeBytes >> 30);
    }
  }
  if (std::fflush(copy.get()) != 0) return SystemFailure(kWhat, errno);
  const int descriptor = fcntl(fileno(copy.get()), F_DUPFD_CLOEXEC, 0);
  if (descriptor < 0) return SystemFailure(kWhat, errno);
  return descriptor;
}

StatusOr<int> OpenSeekable(const std::filesystem::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return SystemFailure("cannot read", errno);
  struct stat about {};
  fstat(descriptor, &about);
  if (S_ISREG(about.st_mode)) return descriptor;
  StatusOr<int> result =
      S_ISFIFO(about.st_mode)
          ? CopyOfPipe(descriptor)
          : Invalid("is a {}, not a file", S_ISDIR(about.st_mode) ? "folder" : "device");
  close(descriptor);
  return result;
}

std::string_view EncodingOf(std::string_view start, std::string_view requested) {
  for (const Signature& mark : kByteOrderMarks) {
    if (start.starts_with(mark.start)) return mark.meaning;
  }
  if (!requested.empty() || start.size() < 4) return requested;
  // In UTF-16 with no mark, every other byte of a Latin text is 0.
  if (start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0) return "UTF-16LE";
  if (start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0) return "UTF-16BE";
  return "";
}

}  // namespace

StatusOr<std::unique_ptr<TextFile>> TextFile::Open(const std::filesystem::path& path,
                                                   const std::string& encoding) {
  std::unique_ptr<TextFile> text(new TextFile);
  text->name_ = path.string();
  const StatusOr<int> descriptor = OpenSeekable(path);
  if (!descriptor.ok()) return At(text->name_, descriptor.status());
  text->size_bytes_ = lseek(*descriptor, 0, SEEK_END);
  lseek(*descriptor, 0, SEEK_SET);
  text->file_ = gzdopen(*descriptor, "rb");  // Passes a file that is not gzip through.
  if (text->file_ == nullptr) {
    close(*descriptor);
    return At(text->name_, SystemFailure("cannot read", ENOMEM));
  }
  NOMA_RETURN_IF_ERROR(At(text->name_, text->ChooseEncoding(encoding)));
  return text;
}

TextFile::~TextFile() {
  if (file_ != nullptr) gzclose(file_);
  if (!encoding_.empty()) iconv_close(converter_);
}

Status TextFile::ChooseEncoding(const std::string& requested) {
  std::string start;
  NOMA_RETURN_IF_ERROR(ReadBytes(start).status());
  Rewind();
  for (const Signature& format : kBinaryFormats) {
    if (start.starts_with(format.start)) return Invalid("is {}", format.meaning);
  }
  constexpr size_t kTarSignatureOffset = 257;
  if (start.find("ustar", kTarSignatureOffset) == kTarSignatureOffset) {
    return Invalid("is a tar archive; unpack it");
  }
  const std::string encoding(EncodingOf(start, requested));
  if (encoding.empty()) return OkStatus();
  converter_ = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(converter_) == -1) {
    return Invalid("the encoding {} is unknown; `iconv --list` has the names", Quoted(encoding));
  }
  encoding_ = encoding;
  return OkStatus();
}

StatusOr<bool> TextFile::ReadBytes(std::string& bytes) {
  const size_t kept = bytes.size();
  bytes.resize(kept + kTextBlockBytes);
  const int count = gzread(file_, &bytes[kept], kTextBlockBytes);
  const int error_number = errno;
  bytes.resize(kept + std::max(count, 0));
  if (on_progress_ && size_bytes_ > 0)
    on_progress_(static_cast<double>(gzoffset(file_)) / size_bytes_);
  if (count > 0) return true;
  int code = Z_OK;
  gzerror(file_, &code);
  if (code == Z_OK) return false;
  if (code == Z_ERRNO) return SystemFailure("cannot read", error_number);
  return Invalid("the gzip data is {}", code == Z_BUF_ERROR ? "cut short" : "damaged");
}

StatusOr<bool> TextFile::Read(std::string& text) {
  if (encoding_.empty()) return ReadBytes(text);
  NOMA_ASSIGN_OR_RETURN(const bool has_more, ReadBytes(unconverted_));
  if (!has_more && unconverted_.empty()) return false;

  constexpr size_t kMaxGrowth = 4;
  const size_t kept = text.size();
  size_t input_left = unconverted_.size();
  size_t output_left = kMaxGrowth * input_left;
  text.resize(kept + output_left);
  char* input = unconverted_.data();
  char* output = &text[kept];
  iconv(converter_, &input, &input_left, &output, &output_left);
  text.resize(text.size() - output_left);
  // Return the text before an invalid byte first, so that the error is reported on the right line.
  if (input_left == unconverted_.size()) return Invalid("this is not {} text", encoding_);
  unconverted_.erase(0, unconverted_.size() - input_left);
  return true;
}

void TextFile::Rewind() {
  gzrewind(file_);
  unconverted_.clear();
  if (!encoding_.empty()) iconv(converter_, nullptr, nullptr, nullptr, nullptr);
}

}  // namespace noma
