// Keeps the best of the groups that are entered for one anchor. It evaluates them a batch at a
// time.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "lib/nr/search/group_batch.h"
#include "lib/nr/search/trials.h"

namespace noma {

class GroupContest {
 public:
  // With no `area_price`, the most value for its cost wins. In a congested cell the partners would
  // be served anyway, at the going price. What counts then is the gain over that price, for each
  // part of the anchor's data that it uses up.
  void Start(const LinkForecast& link, bool sets_powers, float area_price);

  // A place for the anchor of a trial that will enter up to `max_group` groups. Members can be
  // added on both sides of it, so that the groups already entered stay as they are.
  GroupMember* NewRow(int max_group) {
    if (lanes_ + max_group > GroupBatch::kLanes) Evaluate();
    return &rows_[lanes_][kMaxNrGroup - 1];
  }

  // `members` lie in the last row.
  void Enter(Trial trial, std::span<const GroupMember> members, float cost, float anchor_progress) {
    entries_[lanes_] = {trial, cost, anchor_progress, members.data()};
    batch_.Set(lanes_++, trial.shape(), members);
    max_size_ = std::max(max_size_, static_cast<int>(members.size()));
  }

  // Whether any group has been entered since Start. More may follow.
  bool Decide() {
    Evaluate();
    return winner_.size > 0;
  }

  // Its members are at their own powers, until TuneWinner.
  NomaGroup& winner() { return winner_; }
  Trial winning_trial() const { return winning_trial_; }
  float winning_value() const { return winning_value_; }

  void TuneWinner() { winning_value_ = TunePowers(winner_, *link_, batch_); }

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

  NomaGroup winner_;
  Trial winning_trial_;
  float winning_value_ = 0;
  float winning_score_ = 0;
};

}  // namespace noma
