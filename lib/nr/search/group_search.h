// Finds the best group that contains a given device, called the anchor. It chooses the number of
// PRBs, a half or whole slot, the other members (partners), the decoding order, the MCSs and the
// powers.
//
// A trial is one shape, one MCS for the anchor and one set of margins. In each trial, the search
// repeatedly adds the most valuable partner that can still be decoded. Among equal packets that is
// the weakest, as in Algorithm 1 of Mlika and Cherkaoui (2021). Each intermediate group is scored
// by its expected value per unit of area, so a partner is kept only if it adds more than the
// failures that it causes. TrialCache lets most anchors skip most trials.
//
// Example: one PRB, power control, a residual of 0.01, and packets that need an SINR of 6 including
// the margin. The noise of channel estimation is left out. The anchor A can be received at up to 12
// times the noise, B at 50 and C at 200. With perfect cancellation, a partner decoded first would
// need 6 × (1 + 6) = 42. With the residual, A needs 10 and the partner 66, so C joins and B cannot.
// No third member can send a whole packet: at this residual no powers give three SINRs of 6.
#pragma once

#include <array>

#include "lib/nr/search/group_selector.h"
#include "lib/nr/search/partner_pool.h"
#include "lib/nr/search/resource_grid.h"
#include "lib/nr/search/trial_cache.h"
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
  // Linear factors on the SINR thresholds.
  struct Margins {
    float anchor = 1;
    float partners = 1;
  };

  bool is_area_priced() const { return limits_.congestion >= 1 && limits_.max_group > 1; }
  bool sets_powers() const { return min_power_share_ < 1; }

  void Take(int request);
  void TryLikelyBest(const TrialRecord& record, const ResourceGrid& grid);
  void TryAll(const ResourceGrid& grid);
  void Try(Trial trial, int mcs, bool also_alone);
  GroupMember MakeMember(int index, GroupShape shape, int mcs, float margin) const;
  void SetFailureShares();
  float CostOf(GroupShape shape, float quota_weights) const;
  void FinishPowers();
  void LeaveRoomForArrivals();
  void LearnAreaPrice();

  RequestQueue& requests_;
  const bool has_partners_;
  const float min_power_share_;
  const PowerGrid power_grid_;
  PartnerPool pool_;
  TrialCache cache_;
  float area_price_ = 0;  // A moving average of the value delivered per PRB under congestion.

  const NrSlot* slot_ = nullptr;
  Margins aggressive_margins_;
  Margins usual_margins_;
  Margins conservative_margins_;
  float least_margin_ = 1;
  float ample_margin_ = 1;

  int anchor_ = 0;
  SearchLimits limits_;
  std::array<float, 2> failure_shares_{};  // By whether the member can repeat.
  GroupSelector selector_;
};

}  // namespace noma
