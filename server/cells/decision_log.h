// A ring buffer of a cell's latest decisions. The slot path only copies them in; the reader
// converts them to messages. Not thread-safe.
#pragma once

#include <array>
#include <vector>

#include "lib/base/check.h"
#include "lib/nr/cell.h"
#include "lib/paper/cell.h"
#include "noma/v1/diagnosis.pb.h"

namespace noma {

// The paper's cell fills `grants`, and an NR cell fills `nr_grants` and `received_snrs`.
struct LoggedDecision {
  SlotTime time;
  std::vector<Grant> grants;
  std::vector<NrGrant> nr_grants;
  std::vector<float> received_snrs;  // One for each of nr_grants.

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
  const LoggedDecision& operator[](uint64_t number) const {
    NOMA_DCHECK(begin_ <= number && number < end_);
    return ring_[number % ring_.size()];
  }

 private:
  template <typename Fill>
  void Append(SlotTime time, Fill fill);

  std::array<LoggedDecision, 256> ring_;
  uint64_t begin_ = 0;
  uint64_t end_ = 0;
  size_t grant_capacity_ = 0;  // Summed over all entries.
};

}  // namespace noma
