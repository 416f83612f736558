// The next requests in rank, from which a group's further members are chosen. They are kept as
// columns of a fixed length, so that looking through all of them vectorises.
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

  // Call it before the searches for one anchor. A bulk request that is well ahead of a bulk anchor
  // in its share is no partner for it.
  void OfferTo(const Request& anchor);

  // The most valuable partner that can send all it has, or else the one with the best piece.
  std::optional<Partner> Best(const PartnerQuery& query);

  // Hides a partner from Best, until it is shown again.
  void Hide(int place) { columns_.keys[place] = 0; }
  void Show(int place) { columns_.keys[place] = keys_[place]; }

 private:
  struct ShapeRates {
    uint64_t refill = 0;  // The one that `rates` is of.
    WholeRates rates;
  };

  struct Piece {
    Partner partner;
    float value = 0;
  };

  void Refill();
  void Seat(int place, int index);
  Piece BestPiece(const PartnerQuery& query, bool goes_first);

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
