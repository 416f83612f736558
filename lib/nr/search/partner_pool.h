// The next requests in rank, from which a group's further members are chosen. They are kept as
// columns of a fixed length, so that looking through all of them vectorises.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "lib/nr/search/headroom.h"
#include "lib/nr/search/request.h"

namespace noma {

inline constexpr int kPartnerPoolSize = 64;

// The lowest MCS that carries all that the candidate has waiting, or repeats its block.
std::optional<int> WholeMcs(const NrCandidate& candidate, const RateTable& rates, GroupShape shape);

Rate RateFor(const NrCandidate& candidate, const RateTable& rates, GroupShape shape, int mcs);

// The lowest MCS that carries `bits` in as few pieces as `highest_mcs` does.
int McsOfEqualPieces(const RateTable& rates, GroupShape shape, int bits, int highest_mcs);

class PartnerPool {
 public:
  struct Partner {
    int place = 0;
    int request = 0;
    int mcs = 0;
    float value = 0;
  };

  // What a search for a partner holds fixed.
  struct Query {
    GroupShape shape;
    float margin = 1;           // Multiplies each threshold.
    float min_power_share = 1;  // The lowest power that a grant may ask for, over a device's own.
  };

  explicit PartnerPool(int prbs) : by_shape_(2 * prbs) {}

  void StartSlot(const NrSlot& slot, std::span<const Request> requests);

  // Replaces the requests that have been taken. A bulk request that is well ahead of a bulk anchor
  // in its share is no partner for it.
  void Refill(const Request& anchor);

  // Hides a partner from the searches below, until ShowAll.
  void Hide(const Partner& partner) { visible_keys_[partner.place] = 0; }
  void ShowAll() { visible_keys_ = eligible_keys_; }

  // The most valuable partner that can send all it has. Among equal packets that is the weakest.
  std::optional<Partner> BestWhole(const Query& query, const Opening& opening);

  // The partner that can send the most valuable piece of what it has.
  std::optional<Partner> BestPiece(const Query& query, const Opening& opening) const;

 private:
  template <typename T>
  using PoolColumn = std::array<T, kPartnerPoolSize>;

  // What each place needs to send all it has in one shape.
  struct ShapeColumns {
    bool is_in_use = false;
    uint64_t known_places = 0;
    PoolColumn<float> thresholds{};
    PoolColumn<uint8_t> mcs{};
  };

  void Seat(int place);
  const ShapeColumns& ColumnsOf(GroupShape shape);

  const NrSlot* slot_ = nullptr;
  std::span<const Request> requests_;
  size_t next_request_ = 0;

  PoolColumn<int> request_of_{};
  PoolColumn<float> snrs_{};
  PoolColumn<float> bits_{};
  PoolColumn<float> values_per_bit_{};  // 0 for a retransmission, which cannot be cut.
  // Ordered as the values are, with the place in the low bits. 0 for an empty place.
  PoolColumn<int32_t> keys_{};
  PoolColumn<int32_t> eligible_keys_{};
  PoolColumn<int32_t> visible_keys_{};
  std::vector<ShapeColumns> by_shape_;
  std::vector<ShapeColumns*> shapes_in_use_;
};

}  // namespace noma
