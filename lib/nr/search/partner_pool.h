// The 64 highest-ranked requests not yet served, from which an anchor's partners are chosen. They
// are stored as fixed-length columns, so that scanning them vectorises. A "place" is an index into
// those columns.
//
// Example: a partner decoded first needs a signal of 12 to send its whole packet. A, B and C have
// equal packets, and can reach 8, 15 and 40. Best returns B, the weaker of the two that can. With B
// and C hidden, it returns A with a lower MCS, to send a segment.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "lib/nr/search/partner_scan.h"
#include "lib/nr/search/request_queue.h"

namespace noma {

class PartnerPool {
 public:
  struct Partner {
    int place = 0;
    int request = 0;
    int mcs = 0;
    bool goes_first = false;
  };

  PartnerPool(int prbs, RequestQueue& requests) : requests_(requests), by_shape_(2 * prbs) {}

  void StartSlot(const NrSlot& slot);

  // Call it for each request that is taken.
  void Remove(const Request& request);

  // Call it before the trials of one anchor. If the anchor is a bulk request, this hides the bulk
  // requests that have had clearly more of their fair share than the anchor.
  void PrepareFor(const Request& anchor);

  // The most valuable partner that can send all its data, or else the one with the most valuable
  // segment.
  std::optional<Partner> Best(const PartnerQuery& query);

  // Hides a partner from Best, until it is shown again.
  void Hide(int place) { columns_.keys[place] = 0; }
  void Show(int place) { columns_.keys[place] = keys_[place]; }

 private:
  struct ShapeRates {
    uint64_t refill = 0;  // The value of refills_ when `rates` was computed.
    WholeRates rates;
  };

  struct Segment {
    Partner partner;
    float value = 0;
  };

  void Refill();
  void Insert(int place, int index);
  Segment BestSegment(const PartnerQuery& query, bool goes_first);

  RequestQueue& requests_;
  const NrSlot* slot_ = nullptr;
  int next_request_ = 0;
  uint64_t free_places_ = 0;  // A bit each.
  uint64_t refills_ = 0;
  bool hides_bulk_ = false;

  PoolColumns columns_;
  PoolColumn<int> request_of_{};
  PoolColumn<PartnerKey> keys_{};  // With none hidden.
  std::vector<ShapeRates> by_shape_;
};

}  // namespace noma
