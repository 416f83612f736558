// A policy that is a function of the user's, adapted to either kind of cell. The function sees the
// waiting devices as columns, and answers with indices into them.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <vector>

#include "client/lab/native/table.h"
#include "lib/experiment/frame_player.h"
#include "lib/nr/search/ranked_policy.h"

namespace noma::lab {

// Policies cannot return a Status, so a broken rule unwinds the run, as a Python exception does.
struct IllegalDecision : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// noma_lab.Group describes each field. `power_dbm` and `mcs` are empty, or as long as `members`.
struct UserGroup {
  std::vector<int> members;
  std::vector<float> power_dbm;
  std::vector<int> mcs;
  int prb_count = 1;
  int symbol_count = kSymbolsPerSlot;
  std::optional<int> first_prb;
  int first_symbol = 0;
};

// Exactly one of the two functions is set. They return one priority for each waiting device, or
// groups whose members are valid indices.
struct UserPolicy {
  std::function<std::vector<double>(const Table& slot)> priorities;
  std::function<std::vector<UserGroup>(const Table& slot)> groups;
  Grouping grouping = Grouping::kSetPowers;  // With `priorities`.
};

// `frame` holds the reports of the frame being played. All three must outlive the policy.
std::unique_ptr<Policy> AdaptToPaperCell(const UserPolicy& user, const CellConfig& config,
                                         const FrameReports& frame);

// `time` is the slot being decided. All three must outlive the policy.
std::unique_ptr<NrPolicy> AdaptToNrCell(const UserPolicy& user, const CellConfig& config,
                                        const SlotTime& time);

inline void ThrowIfIllegal(SlotTime time, const Status& status) {
  if (status.ok()) return;
  throw IllegalDecision(
      fmt::format("frame {}, slot {}: {}", time.frame, time.slot, MessageOf(status)));
}

}  // namespace noma::lab
