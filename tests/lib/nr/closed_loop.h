// A cell, a simulated network and the checker of the rules, joined.
#pragma once

#include <functional>
#include <map>

#include "lib/nr/cell.h"
#include "lib/simulation/nr_scenario.h"
#include "lib/simulation/nr_score.h"
#include "tests/support/nr_rule_checker.h"
#include "tests/support/status_matchers.h"

namespace noma {

inline NrSetup SmallSetup(const std::string& policy, int prbs = 8) {
  NrSetup setup;
  setup.cell.policy = policy;
  setup.cell.nr->prbs = prbs;
  setup.cell = WithCarrierFields(setup.cell);
  return setup;
}

class ClosedLoop {
 public:
  explicit ClosedLoop(const NrSetup& setup, uint64_t seed = 1)
      : cell(Must(NrCell::Create(setup.cell))),
        checker(setup.cell),
        network(setup, seed, /*replays_feedback=*/false, [this](const PacketFate& packet) {
          scorer_.Add(packet);
          delivered[packet.device] += packet.fate == Fate::kDelivered ? 1 : 0;
        }) {}

  // Stops at the first broken rule.
  Status Play(NrSource& source) {
    for (NrReport input; *source.Next(input);) {
      if (edit_input) edit_input(input);
      NOMA_RETURN_IF_ERROR(PlaySlot(input));
    }
    return OkStatus();
  }

  Status Play(const NrScenario& scenario) {
    ScenarioSource source(scenario, cell->config());
    return Play(source);
  }

  // Plays empty slots, to the end of a frame, until the cell too has finished every packet.
  Status Drain() {
    const int slots = cell->config().slots_per_frame;
    NrReport input{.time = *cell->last_report()};
    while (!network.is_drained() || cell->waiting_devices() > 0 || input.time.slot != slots - 1) {
      input.time = SlotsAfter(input.time, 1, slots);
      NOMA_RETURN_IF_ERROR(PlaySlot(input));
    }
    return OkStatus();
  }

  NrScore Score() const { return scorer_.Summarize(network); }

  std::unique_ptr<NrCell> cell;
  NrRuleChecker checker;
  NrNetwork network;
  std::function<void(NrReport&)> edit_input;   // The truth.
  std::function<void(NrReport&)> edit_report;  // What the cell is told.

  std::map<DeviceId, int> delivered;
  std::map<DeviceId, double> area;  // Of the groups that it was in.
  int64_t offered_by_cell = 0;
  int64_t delivered_by_cell = 0;
  int64_t lost_by_cell = 0;

 private:
  Status PlaySlot(const NrReport& input) {
    network.Report(input, report_);
    if (edit_report) edit_report(report_);
    NOMA_RETURN_IF_ERROR(cell->Schedule(report_));
    NOMA_RETURN_IF_ERROR(checker.Check(report_, cell->decision()));
    network.Accept(cell->decision());
    for (const NrGrant& grant : cell->decision().grants) {
      area[grant.device] += grant.resource.prb_count * grant.resource.symbol_count / 14.0;
    }
    for (const FrameResult& result : cell->closed_frames()) {
      offered_by_cell += result.packets_offered;
      delivered_by_cell += result.nr->packets_delivered;
      lost_by_cell += result.nr->packets_lost;
    }
    return OkStatus();
  }

  NrScorer scorer_;
  NrReport report_;
};

}  // namespace noma
