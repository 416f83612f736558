#pragma once

#include <poll.h>
#include <sched.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <memory>
#include <vector>

namespace noma {

// Carries work from any number of threads to one, in order and without a lock, so that a slot never
// waits for another cell or for the disk.
template <typename T>
class Mailbox {
 public:
  Mailbox() = default;
  Mailbox(const Mailbox&) = delete;
  Mailbox& operator=(const Mailbox&) = delete;
  ~Mailbox() {
    std::vector<T> unread;
    TakeAll(unread);
    close(bell_);
  }

  void Post(T item) {
    auto* const node = new Node{std::move(item), newest_.load(std::memory_order_relaxed)};
    while (!newest_.compare_exchange_weak(node->older, node)) {
    }
  }

  // Appends what has been posted, oldest first.
  void TakeAll(std::vector<T>& items) {
    const size_t kept = items.size();
    for (std::unique_ptr<Node> node(newest_.exchange(nullptr)); node; node.reset(node->older)) {
      items.push_back(std::move(node->item));
    }
    std::reverse(items.begin() + kept, items.end());
  }

  // Waking the reader is a system call, so posting leaves it to the caller.
  void Ring() const { eventfd_write(bell_, 1); }

  void WaitForRing(std::chrono::milliseconds timeout) const {
    pollfd bell{.fd = bell_, .events = POLLIN};
    eventfd_t rings = 0;
    if (poll(&bell, 1, static_cast<int>(timeout.count())) > 0) eventfd_read(bell_, &rings);
  }

 private:
  struct Node {
    T item;
    Node* older;
  };

  std::atomic<Node*> newest_ = nullptr;
  const int bell_ = eventfd(0, EFD_CLOEXEC);
};

// Tells the kernel that this thread should not push a slot's thread aside when it wakes.
inline void YieldToSlots() {
  const sched_param unused{};
  sched_setscheduler(0, SCHED_BATCH, &unused);
}

}  // namespace noma
