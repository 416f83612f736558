// A cell's last decisions. The slot path only copies; a reader converts. Not thread-safe.
#pragma once

#include <array>
#include <vector>

#include "lib/nr/cell.h"
#include "lib/paper/cell.h"
#include "noma/v1/diagnosis.pb.h"

namespace noma {

// One of the two kinds of grant is used.
struct LoggedDecision {
  SlotTime time;
  std::vector<Grant> grants;
  std::vector<NrGrant> nr_grants;
  std::vector<float> received_snrs;  // For nr_grants.

  size_t capacity() const { return grants.capacity() + nr_grants.capacity(); }
};

v1::PastDecision ToProto(const LoggedDecision& decision);

class DecisionLog {
 public:
  void Add(const Cell& cell);
  void Add(const NrCell& cell);

  // Decisions are numbered from 0. Those from begin() up to end() are kept.
  uint64_t begin() const { return begin_; }
  uint64_t end() const { return end_; }
  const LoggedDecision& operator[](uint64_t number) const { return ring_[number % ring_.size()]; }

 private:
  template <typename Fill>
  void Append(SlotTime time, Fill fill);

  std::array<LoggedDecision, 256> ring_;
  uint64_t begin_ = 0;
  uint64_t end_ = 0;
  size_t grant_capacity_ = 0;  // Of the whole ring.
};

}  // namespace noma
