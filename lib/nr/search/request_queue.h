// A slot's requests in order of rank, and the total demand of those not yet served.
//
// Only as many candidates as could be served are sorted, and each Request is built on first use. So
// a long backlog costs little more than computing its ranks.
//
// Example: A, B and C have the ranks 5, 9 and 1, and C is a retransmission. The order is C, B, A.
// With a capacity of 2, A is left out.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "lib/base/check.h"
#include "lib/nr/search/request.h"

namespace hwy {
class Sorter;
}

namespace noma {

struct Priority {
  float rank = 0;  // The highest is served first. Ties go to the least recently granted data.
  // The device's fair share divided by what it has received, on any scale common to all devices.
  // Devices with more data than a slot can carry may all be served in every slot. The order then
  // has no effect on fairness, so this value decides how many PRBs each gets.
  float service_deficit = 1;
};

// Sets one priority for each of the slot's candidates.
using Ranking = std::function<void(const NrSlot& slot, std::span<Priority> priorities)>;

// A cell is congested when its requests would take this many slots alone.
inline constexpr float kCongestedSlots = 3;

class RequestQueue {
 public:
  // It holds at most `capacity` requests.
  RequestQueue(const NrConfig& nr, Ranking ranking, int capacity);
  ~RequestQueue();

  // `slot` must outlive the calls below.
  void StartSlot(const NrSlot& slot);

  int size() const { return size_; }

  // References stay valid for the slot.
  Request& operator[](int index) {
    NOMA_DCHECK(index >= 0 && index < size_);
    while (index >= made_) MakeNext();
    return requests_[index];
  }

  void Take(int index);

  struct Demand {
    double area = 0;
    double quota_weights = 0;
    bool is_truncated = false;  // The sums omit the end of a long, congested queue.
  };

  // Of the first `grants` requests that are not taken.
  const Demand& DemandOf(int grants);

 private:
  void SortBest();
  void MakeNext();
  void Count(const Request& request, int sign);

  const NrConfig nr_;
  const Ranking ranking_;
  const std::unique_ptr<hwy::Sorter> sorter_;

  const NrSlot* slot_ = nullptr;
  std::vector<Priority> priorities_;
  std::vector<uint64_t> keys_;  // In the order to serve, with the candidate in the low bits.
  uint64_t candidate_mask_ = 0;

  std::vector<Request> requests_;
  int size_ = 0;
  int made_ = 0;
  const Request* first_bulk_ = nullptr;

  Demand demand_;  // Of the requests before demand_end_ that are not taken.
  int demand_end_ = 0;
  int demand_count_ = 0;
};

}  // namespace noma
