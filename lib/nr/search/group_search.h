// The best group around one device, the anchor: its width, half or whole slot, members, decoding
// order, MCSs and powers.
//
// It tries a few shapes, a few MCSs for the anchor in each, and a few margins. For each it adds the
// most valuable partner that still decodes, again and again; among equal packets that is the
// weakest, as in Algorithm 1 of Mlika and Cherkaoui (2021). Every group on the way is scored by its
// expected value over its area, so a member joins only if it brings more than the failures it
// causes. TrialMemory spares most anchors most of these trials.
//
// Example, on one PRB with a residual of 0.01, where a packet needs an SINR of 6 with its margin.
// The anchor can reach a signal of 12, and the pool has devices that can reach 50 and 200. Decoded
// first, the one at 50 would need 6 × (1 + 6) = 42 if cancellation were perfect, but the residual
// raises the anchor to 10 and the need to 67. So the one at 200 joins. A third finds no room, since
// three such SINRs cannot be had above that residual.
#pragma once

#include <array>

#include "lib/nr/search/group_contest.h"
#include "lib/nr/search/partner_pool.h"
#include "lib/nr/search/resource_grid.h"
#include "lib/nr/search/trial_memory.h"
#include "lib/radio/power_grid.h"

namespace noma {

class NrGroupSearch {
 public:
  NrGroupSearch(const CellConfig& config, RequestQueue& requests, bool has_partners,
                bool sets_powers);

  // `slot` must outlive its searches.
  void StartSlot(const NrSlot& slot);

  // Marks the anchor and its partners as taken. Null if the anchor cannot use what is free.
  const NomaGroup* BestGroup(int anchor, const ResourceGrid& grid, const SearchLimits& limits);

  float PowerDbm(const GroupMember& member) const;

 private:
  // Factors on the thresholds.
  struct Margins {
    float anchor = 1;
    float partners = 1;
  };

  bool is_area_priced() const { return limits_.congestion >= 1 && limits_.max_group > 1; }
  bool sets_powers() const { return min_power_share_ < 1; }

  void Take(int request);
  void TryFavourites(const TrialRecord& record, const ResourceGrid& grid);
  void TryAll(const ResourceGrid& grid);
  void Try(Trial trial, int mcs, bool also_alone);
  GroupMember MakeMember(int index, GroupShape shape, int mcs, float margin) const;
  void SetFailureShares();
  float CostOf(GroupShape shape, float claims) const;
  void FinishPowers();
  void LeaveRoomForArrivals();
  void LearnAreaPrice();

  RequestQueue& requests_;
  const bool has_partners_;
  const float min_power_share_;
  const PowerGrid power_grid_;
  PartnerPool pool_;
  TrialMemory memory_;
  float area_price_ = 0;  // The value that groups have lately delivered for a PRB, when congested.

  const NrSlot* slot_ = nullptr;
  Margins bold_margins_;
  Margins usual_margins_;
  Margins safe_margins_;
  float least_margin_ = 1;
  float ample_margin_ = 1;

  int anchor_ = 0;
  SearchLimits limits_;
  std::array<float, 2> failure_shares_{};  // By whether the member can repeat.
  GroupContest contest_;
};

}  // namespace noma
