#pragma once

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <memory>
#include <vector>

namespace noma {

// A lock-free FIFO queue with many producers and one consumer. The slot path pushes to it, and so
// never waits for another cell or for the disk.
template <typename T>
class MpscQueue {
 public:
  MpscQueue() = default;
  MpscQueue(const MpscQueue&) = delete;
  MpscQueue& operator=(const MpscQueue&) = delete;
  ~MpscQueue() {
    std::vector<T> unread;
    PopAll(unread);
    close(event_fd_);
  }

  void Push(T item) {
    auto* const node = new Node{std::move(item), newest_.load(std::memory_order_relaxed)};
    while (!newest_.compare_exchange_weak(node->older, node)) {
    }
  }

  // Moves all queued items to the end of `items`, oldest first.
  void PopAll(std::vector<T>& items) {
    const size_t kept = items.size();
    for (std::unique_ptr<Node> node(newest_.exchange(nullptr)); node; node.reset(node->older)) {
      items.push_back(std::move(node->item));
    }
    std::reverse(items.begin() + kept, items.end());
  }

  // Wakes the consumer. Push does not, because this is a system call.
  void Notify() const { eventfd_write(event_fd_, 1); }

  void WaitForNotify(std::chrono::milliseconds timeout) const {
    pollfd event{.fd = event_fd_, .events = POLLIN};
    eventfd_t count = 0;
    if (poll(&event, 1, static_cast<int>(timeout.count())) > 0) eventfd_read(event_fd_, &count);
  }

 private:
  struct Node {
    T item;
    Node* older;
  };

  std::atomic<Node*> newest_ = nullptr;
  const int event_fd_ = eventfd(0, EFD_CLOEXEC);
};

}  // namespace noma
