// srsRAN appends to its log and truncates it at each start, logrotate renames or truncates it, and
// OpenAirInterface writes nrMAC_stats.log over itself, often at the same size. So neither the size
// nor the time shows a restart: each read checks that the last bytes read are still there.
#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <thread>

#include "client/sim/live/descriptor.h"
#include "client/sim/live/feed_kinds.h"

namespace noma {
namespace {

constexpr size_t kFileBlockBytes = 1 << 16;
// Of the content that exists at the start, only this many of the last bytes are read.
constexpr off_t kBacklogBytes = 1 << 20;

class FileFeed final : public Feed {
 public:
  explicit FileFeed(std::string path) : path_(std::move(path)) {
    if (!Open() || opened_.st_size <= kBacklogBytes) return;
    offset_ = opened_.st_size - kBacklogBytes;
    is_in_mid_line_ = true;
  }

  StatusOr<FeedChunk> Read() override {
    if (file_.is_open()) {
      NOMA_ASSIGN_OR_RETURN(FeedChunk chunk, ReadNewBytes());
      if (chunk.kind != FeedChunk::Kind::kNothing) return chunk;
    }
    // Checked after reading, so that a renamed file is read to its end.
    if (HasBeenReplaced() && Open()) return Restart();
    std::this_thread::sleep_for(kFeedWait);
    return FeedChunk();
  }

  std::string last_error() const override { return last_error_; }
  std::string hint() const override { return "the file does not change; is the gNB running?"; }

 private:
  bool Open() {
    FeedDescriptor file(open(path_.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
    if (!file.is_open() || fstat(file.number(), &opened_) != 0) {
      last_error_ = "cannot open the file: " + ErrnoText();
      return false;
    }
    file_ = std::move(file);
    last_error_.clear();
    return true;
  }

  bool HasBeenReplaced() const {
    struct stat named {};
    if (!file_.is_open()) return true;
    // While the new file is empty, the writer may still be appending to the renamed one.
    return stat(path_.c_str(), &named) == 0 && named.st_size > 0 &&
           (named.st_ino != opened_.st_ino || named.st_dev != opened_.st_dev);
  }

  FeedChunk Restart() {
    offset_ = 0;
    last_bytes_.clear();
    is_in_mid_line_ = false;
    return {FeedChunk::Kind::kRestart};
  }

  StatusOr<FeedChunk> ReadNewBytes() {
    const size_t known = last_bytes_.size();
    std::string text(known + kFileBlockBytes, '\0');
    const ssize_t size =
        pread(file_.number(), text.data(), text.size(), offset_ - static_cast<off_t>(known));
    if (size < 0) return Invalid("cannot read: {}", ErrnoText());
    text.resize(size);
    if (!text.starts_with(last_bytes_) || (size == 0 && offset_ > 0)) return Restart();
    if (text.size() == known) return FeedChunk();

    offset_ += static_cast<off_t>(text.size() - known);
    last_bytes_ = text.substr(text.size() - std::min(text.size(), kFileBlockBytes));
    text.erase(0, known);
    if (is_in_mid_line_) {
      const size_t line_end = text.find('\n');
      is_in_mid_line_ = line_end == std::string::npos;
      text.erase(0, line_end);
    }
    return FeedChunk{FeedChunk::Kind::kBytes, std::move(text)};
  }

  const std::string path_;
  FeedDescriptor file_;
  struct stat opened_ {};
  off_t offset_ = 0;
  std::string last_bytes_;  // Those just before offset_.
  bool is_in_mid_line_ = false;
  std::string last_error_;
};

}  // namespace

std::unique_ptr<Feed> OpenFileFeed(const std::string& path) {
  return std::make_unique<FileFeed>(path);
}

}  // namespace noma
