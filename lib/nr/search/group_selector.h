// Selects the best of the groups proposed for one anchor. It evaluates them in batches.
//
// Example: on the same 2 PRBs, {A}, {B, A} and {C, B, A} have expected values of 100, 180 and 170,
// the last because C makes failures likely. With no area price their scores are 50, 90 and 85, so
// {B, A} is selected.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "lib/nr/search/group_batch.h"
#include "lib/nr/search/trials.h"

namespace noma {

class GroupSelector {
 public:
  // If `area_price` is 0, a group's score is its expected value / cost. In a congested cell the
  // partners would otherwise be served in other groups, which deliver `area_price` per unit of
  // area. The score is then (value - area_price × cost) / anchor_progress, where anchor_progress is
  // the value of the anchor's own block.
  void Start(const LinkForecast& link, bool sets_powers, float area_price);

  // Storage for a trial that will add up to `max_group` groups. Returns the anchor's position.
  // There is room for members on both sides of it, so the groups already added are never moved.
  GroupMember* NewRow(int max_group) {
    if (lanes_ + max_group > GroupBatch::kLanes) Evaluate();
    return &rows_[lanes_][kMaxNrGroup - 1];
  }

  // `members` must be in the storage from the last NewRow.
  void Add(Trial trial, std::span<const GroupMember> members, float cost, float anchor_progress) {
    entries_[lanes_] = {trial, cost, anchor_progress, members.data()};
    batch_.Set(lanes_++, trial.shape(), members);
    max_size_ = std::max(max_size_, static_cast<int>(members.size()));
  }

  // Evaluates the pending groups, and returns whether there is a best one. More can be added later.
  bool Select() {
    Evaluate();
    return best_.size > 0;
  }

  // Its members are at their own powers, until TuneBest.
  NomaGroup& best() { return best_; }
  Trial best_trial() const { return best_trial_; }
  float best_value() const { return best_value_; }

  void TuneBest() { best_value_ = TunePowers(best_, *link_, batch_); }

 private:
  struct Entry {
    Trial trial;
    float cost = 0;
    float anchor_progress = 0;
    const GroupMember* members = nullptr;
  };

  void Evaluate();

  const LinkForecast* link_ = nullptr;
  bool sets_powers_ = false;
  float area_price_ = 0;

  int lanes_ = 0;
  int max_size_ = 0;
  GroupBatch batch_;
  GroupBatch::Lanes<Entry> entries_;
  GroupBatch::Lanes<std::array<GroupMember, 2 * kMaxNrGroup - 1>> rows_;

  NomaGroup best_;
  Trial best_trial_;
  float best_value_ = 0;
  float best_score_ = 0;
};

}  // namespace noma
