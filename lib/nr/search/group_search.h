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

#include <span>

#include <absl/container/inlined_vector.h>

#include "lib/nr/search/group_batch.h"
#include "lib/nr/search/partner_pool.h"
#include "lib/nr/search/resource_grid.h"
#include "lib/nr/search/trial_memory.h"
#include "lib/radio/power_grid.h"

namespace noma {

struct SearchLimits {
  int max_group = 1;
  float quota_per_claim = 0;
  // From 0 to 1. At 0 area is to spare and a failure costs delay; at 1 it costs only area.
  float congestion = 0;
};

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
  // Room for every rule of WidthsToTry.
  using Widths = absl::InlinedVector<int, 12>;

  // Factors on the thresholds.
  struct Margins {
    float anchor = 1;
    float partners = 1;
  };

  // What is known of a group in the batch, apart from its expected value.
  struct Entry {
    Trial trial;
    float cost = 0;
    float anchor_progress = 0;
    const GroupMember* members = nullptr;
  };

  bool is_area_priced() const { return limits_.congestion >= 1 && limits_.max_group > 1; }
  bool sets_powers() const { return min_power_share_ < 1; }

  void Take(int request);
  void TryFavourites(const TrialRecord& record, const ResourceGrid& grid);
  void TryAll(const ResourceGrid& grid);
  Widths WidthsToTry(bool is_half_slot, int free_prbs) const;
  int AnchorMcs(GroupShape shape, int rate_step, int mcs_of_step_before) const;
  void Try(Trial trial, int mcs, bool also_alone);
  void SetMember(GroupMember& member, int index, GroupShape shape, int mcs, float margin) const;
  void SetFailureShares();
  void Consider(Trial trial, std::span<const GroupMember> members, float claims,
                float anchor_progress);
  void EvaluateBatch();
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

  GroupBatch batch_;
  int batch_lanes_ = 0;
  int batch_max_size_ = 0;
  GroupBatch::Lanes<Entry> entries_;
  // Each trial's group grows both ways from the middle of a row, so its smaller groups stay there.
  std::array<std::array<GroupMember, 2 * kMaxNrGroup - 1>, GroupBatch::kLanes> rows_;

  NomaGroup best_;
  Trial best_trial_;
  float best_value_ = 0;
  float best_score_ = 0;
};

}  // namespace noma
