#include "client/sim/bench/bench.h"

#include <array>
#include <future>

#include "client/sim/bench/agent_round.h"
#include "client/sim/bench/turns.h"
#include "client/sim/bench/workload.h"
#include "lib/paper/cell.h"
#include "lib/paper/policies.h"
#include "lib/paper/policies/bms.h"

namespace noma {
namespace {

using Time = Latencies::Clock::time_point;
Time Now() { return Latencies::Clock::now(); }

// Stands in for a cell's policy, and times it and the textbook on the same contenders.
class PolicyRace final : public Policy {
 public:
  struct Lane {
    std::unique_ptr<Policy> policy;
    Group group;
    Latencies::Clock::duration spent{};
  };

  explicit PolicyRace(const CellConfig& config) {
    production.policy =
        (*FindPolicy(config.policy, config.max_group))->make(PolicySettingsOf(config));
    textbook.policy = MakeTextbookBms(PolicySettingsOf(config));
  }

  void Choose(const Contenders& contenders, Group& group) override {
    std::swap(order_[0], order_[1]);  // Whoever runs second finds the cache warmer.
    for (Lane* lane : order_) {
      lane->group.clear();
      const Time start = Now();
      lane->policy->Choose(contenders, lane->group);
      lane->spent += Now() - start;
    }
    have_differed |= production.group != textbook.group;
    group = production.group;
  }

  Lane production;
  Lane textbook;
  bool have_differed = false;

 private:
  std::array<Lane*, 2> order_ = {&production, &textbook};
};

// One slot stream, to the server or to the echo service.
struct Wire {
  CellClient& client;
  SlotReport report;
  v1::SlotReport message;
  v1::SlotDecision answer;

  void Prepare(const Workload& workload, int64_t index) {
    workload.Get(index, report);
    ToProto(report, message);
  }
  Status Exchange() { return client.Exchange(message, answer); }
};

class Bench {
 public:
  Bench(const BenchOptions& options, StopSignal& stop)
      : options_(options), stop_(stop), workload_(options.scenario, options.shuffle) {}

  StatusOr<BenchResult> Run() {
    NOMA_ASSIGN_OR_RETURN(const EchoSize echo_size, UsualDecisionSize());
    NOMA_ASSIGN_OR_RETURN(rig_, BenchRig::Start(options_.connection, echo_size));
    NOMA_RETURN_IF_ERROR(MeasureLatency());
    if (options_.cells > 0) NOMA_RETURN_IF_ERROR(MeasureThroughput());
    return result_;
  }

 private:
  // The mean over the first frame.
  StatusOr<EchoSize> UsualDecisionSize() {
    NOMA_ASSIGN_OR_RETURN(Cell trial, Cell::Create(options_.cell));
    EchoSize total;
    for (int slot = 0; slot < options_.scenario.slots; ++slot) {
      workload_.Get(slot, report_);
      NOMA_RETURN_IF_ERROR(trial.Schedule(report_));
      for (const Grant& grant : trial.decision().grants) {
        ++total.grants;
        total.groups += grant.decode_order == 0 ? 1 : 0;
      }
    }
    return EchoSize{total.grants / options_.scenario.slots, total.groups / options_.scenario.slots};
  }

  Status MeasureLatency() {
    NOMA_ASSIGN_OR_RETURN(cell_, Cell::Create(options_.cell));
    NOMA_ASSIGN_OR_RETURN(racing_cell_, Cell::Create(options_.cell));
    auto race = std::make_unique<PolicyRace>(options_.cell);
    race_ = race.get();
    racing_cell_->SetPolicy(std::move(race));
    if (options_.agent_devices > 0) {
      NOMA_ASSIGN_OR_RETURN(
          agent_, AgentRound::Create(options_.learner, options_.agent_devices, options_.cell));
    }

    // A paced stream needs long turns, so that one late answer can delay the next.
    const TurnPlan plan{.warm_up_slots = int64_t{3} * options_.scenario.slots,
                        .slots = int64_t{options_.scenario.frames} * options_.scenario.slots,
                        .slots_per_turn = options_.pace.period_us ? 200 : 1,
                        .pace = options_.pace};
    NOMA_ASSIGN_OR_RETURN(
        result_.times,
        PlayTurns(plan, *rig_, options_.cell, options_.cell_id, stop_,
                  [this](int64_t slots, BenchTimers& timers) { return PlayTurn(slots, timers); }));
    result_.decision_us = samples_.decision.Summarize();
    result_.textbook_us = samples_.textbook.Summarize();
    if (samples_.agent_round.count() > 0) result_.agent_round_us = samples_.agent_round.Summarize();
    return OkStatus();
  }

  Status PlayTurn(int64_t count, BenchTimers& timers) {
    if (next_index_ == 0) AddWires();
    decisions_.resize(count);
    for (int64_t i = 0; i < count; ++i) NOMA_RETURN_IF_ERROR(TimeInProcess(i, timers.cell));
    // A coin and not alternation, which would keep step with the slots of a frame.
    const bool echo_first = coin_.Chance(0.5);
    for (const bool is_echo : {echo_first, !echo_first}) {
      NOMA_RETURN_IF_ERROR(TimeWire(is_echo, is_echo ? timers.echo : timers.server));
    }
    if (options_.cell.policy == "bms" && race_->have_differed)
      return absl::InternalError("bms and the textbook differ");
    if (next_index_ == 0) samples_ = {};  // That was the warm-up.
    next_index_ += count;
    return OkStatus();
  }

  void AddWires() {
    to_server_.push_back({rig_->server(rig_->cell_count() - 1)});
    to_echo_.push_back({rig_->echo(rig_->cell_count() - 1)});
  }

  Status TimeInProcess(int64_t slot_of_turn, Latencies& latencies) {
    workload_.Get(next_index_ + slot_of_turn, report_);
    const Time start = Now();
    NOMA_RETURN_IF_ERROR(cell_->Schedule(report_));
    latencies.Add(Now() - start);
    decisions_[slot_of_turn] = cell_->decision();
    NOMA_RETURN_IF_ERROR(racing_cell_->Schedule(report_));
    samples_.decision.Add(std::exchange(race_->production.spent, {}));
    samples_.textbook.Add(std::exchange(race_->textbook.spent, {}));
    if (agent_ && report_.ends_frame && cell_->next_frame() % options_.cell.frames_per_round == 0) {
      samples_.agent_round.Add(agent_->Time());
    }
    return OkStatus();
  }

  Status TimeWire(bool is_echo, RoundTripTimer& timer) {
    Wire& wire = (is_echo ? to_echo_ : to_server_).front();
    timer.StartTurn();
    for (int64_t i = 0; i < std::ssize(decisions_); ++i) {
      wire.Prepare(workload_, next_index_ + i);
      NOMA_RETURN_IF_ERROR(timer.Time([&] { return wire.Exchange(); }));
      FromProto(wire.answer, answer_);
      if (!is_echo && answer_ != decisions_[i])
        return absl::InternalError("the server's grants differ from those in process");
    }
    return OkStatus();
  }

  Status MeasureThroughput() {
    while (rig_->cell_count() < options_.cells) {
      NOMA_RETURN_IF_ERROR(rig_->AddCell(options_.cell));
      AddWires();
    }
    constexpr int kTurns = 10;
    const int64_t count = std::max<int64_t>(result_.times.slots / kTurns, 1);
    double server_seconds = 0;
    double echo_seconds = 0;
    for (int turn = -1; turn < kTurns && !stop_.requested(); ++turn, next_index_ += count) {
      NOMA_ASSIGN_OR_RETURN(const double server, SecondsForAll(to_server_, count));
      NOMA_ASSIGN_OR_RETURN(const double echo, SecondsForAll(to_echo_, count));
      if (turn < 0) continue;  // Warming up.
      server_seconds += server;
      echo_seconds += echo;
    }
    if (stop_.requested()) return absl::CancelledError("interrupted");
    const auto slots = static_cast<double>(kTurns * count * options_.cells);
    result_.slots_per_second = {slots / server_seconds, slots / echo_seconds};
    return OkStatus();
  }

  StatusOr<double> SecondsForAll(std::vector<Wire>& wires, int64_t count) const {
    const Time start = Now();
    std::vector<std::future<Status>> drivers;
    drivers.reserve(wires.size());
    for (Wire& wire : wires) {
      drivers.push_back(std::async(std::launch::async, [this, &wire, count] {
        for (int64_t index = next_index_; index < next_index_ + count; ++index) {
          wire.Prepare(workload_, index);
          NOMA_RETURN_IF_ERROR(wire.Exchange());
        }
        return OkStatus();
      }));
    }
    for (std::future<Status>& driver : drivers) NOMA_RETURN_IF_ERROR(driver.get());
    return std::chrono::duration<double>(Now() - start).count();
  }

  const BenchOptions options_;
  StopSignal& stop_;
  const Workload workload_;
  Random coin_{1};
  BenchResult result_;
  struct {
    Latencies decision, textbook, agent_round;
  } samples_;

  std::unique_ptr<BenchRig> rig_;
  std::vector<Wire> to_server_;
  std::vector<Wire> to_echo_;
  int64_t next_index_ = 0;

  std::optional<Cell> cell_;
  std::optional<Cell> racing_cell_;
  PolicyRace* race_ = nullptr;
  std::optional<AgentRound> agent_;
  SlotReport report_;
  std::vector<Decision> decisions_;  // Of this turn, in process.
  Decision answer_;
};

}  // namespace

StatusOr<BenchResult> RunBench(const BenchOptions& options) {
  StopSignal stop;
  return Bench(options, stop).Run();
}

}  // namespace noma
