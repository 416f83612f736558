// The best group around one device, the anchor: its width, half or whole slot, members, decoding
// order, MCSs and powers.
//
// It tries a few shapes, a few MCSs for the anchor in each, and a few margins. For each it adds the
// most valuable partner that still decodes, again and again; among equal packets that is the
// weakest, as in Algorithm 1 of Mlika and Cherkaoui (2021). Every group on the way is scored by its
// expected value over its area, so a member joins only if it brings more than the failures it
// causes.
//
// Example, on one PRB with a residual of 0.01, where a packet needs an SINR of 6 with its margin.
// The anchor can reach a signal of 12, and the pool has devices that can reach 50 and 200. Decoded
// first, the one at 50 would need 6 × (1 + 6) = 42 if cancellation were perfect, but the residual
// raises the anchor to 10 and the need to 67. So the one at 200 joins. A third finds no room, since
// three such SINRs cannot be had above that residual.
#pragma once

#include <span>

#include <absl/container/inlined_vector.h>

#include "lib/nr/search/noma_group.h"
#include "lib/nr/search/partner_pool.h"
#include "lib/nr/search/resource_grid.h"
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
  NrGroupSearch(const CellConfig& config, bool sets_powers);

  // Both must outlive the slot's searches.
  void StartSlot(const NrSlot& slot, std::span<Request> requests, bool has_partners);

  // Marks the anchor and its partners as taken. Null if the anchor cannot use what is free.
  const NomaGroup* BestGroup(int anchor, const ResourceGrid& grid, const SearchLimits& limits);

  float PowerDbm(const GroupMember& member) const;

 private:
  using Widths = absl::InlinedVector<int, 12>;

  // Factors on the thresholds.
  struct Margins {
    float anchor = 1;
    float partners = 1;
  };

  bool is_area_priced() const { return limits_.congestion >= 1 && limits_.max_group > 1; }

  const NrCandidate& CandidateOf(int request) const {
    return slot_->candidates[requests_[request].candidate];
  }

  Widths WidthsToTry(bool is_half_slot, int free_prbs) const;
  void TryShape(GroupShape shape);
  void TryRate(GroupShape shape, int mcs);
  void AddPartners(NomaGroup group, Margins margins);
  float FailureShare(const NrCandidate& candidate) const;
  GroupMember MakeMember(int index, GroupShape shape, int mcs) const;
  void Consider(const NomaGroup& group);
  float Score(float value, float cost, float anchor_progress) const;
  void LeaveRoomForArrivals();
  void LearnAreaPrice();

  const float min_power_share_;
  const PowerGrid power_grid_;
  PartnerPool pool_;
  float area_price_ = 0;  // The value that groups have lately delivered for a PRB, when congested.

  const NrSlot* slot_ = nullptr;
  std::span<Request> requests_;
  bool has_partners_ = false;
  Margins bold_margins_;
  Margins usual_margins_;
  Margins safe_margins_;
  float least_margin_ = 1;

  int anchor_ = 0;
  SearchLimits limits_;
  NomaGroup best_;
  float best_score_ = 0;
};

}  // namespace noma
