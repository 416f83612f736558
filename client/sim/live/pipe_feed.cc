#include <fcntl.h>

#include "client/sim/live/descriptor.h"
#include "client/sim/live/feed_kinds.h"

namespace noma {
namespace {

class PipeFeed final : public Feed {
 public:
  explicit PipeFeed(FeedDescriptor pipe) : pipe_(std::move(pipe)) {}

  StatusOr<FeedChunk> Read() override {
    if (!pipe_.AwaitInput()) return FeedChunk();
    std::string text(1 << 16, '\0');
    const ssize_t size = read(pipe_.number(), text.data(), text.size());
    if (size == 0) return FeedChunk{FeedChunk::Kind::kEnd};
    if (size < 0) {
      if (errno == EAGAIN || errno == EINTR) return FeedChunk();
      return Invalid("cannot read: {}", ErrnoText());
    }
    text.resize(size);
    return FeedChunk{FeedChunk::Kind::kBytes, std::move(text)};
  }

  std::string hint() const override {
    return "a program that writes to a pipe may hold its output back; try it under `stdbuf -oL`";
  }

 private:
  FeedDescriptor pipe_;
};

}  // namespace

StatusOr<std::unique_ptr<Feed>> OpenPipeFeed(const std::string& path) {
  // Without O_NONBLOCK, opening a named pipe waits for its writer.
  FeedDescriptor pipe(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                  : open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  if (!pipe.is_open()) return Invalid("{}: cannot open: {}", path, ErrnoText());
  return std::make_unique<PipeFeed>(std::move(pipe));
}

}  // namespace noma
