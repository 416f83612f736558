#include "client/sim/bench/nr_bench.h"

#include "client/sim/bench/interleaving.h"
#include "client/sim/capacity/scenario_trial.h"
#include "client/sim/console.h"
#include "client/sim/replay/remote_cell.h"
#include "lib/nr/cell.h"
#include "proto/cpp/convert_nr.h"

namespace noma {
namespace {

constexpr int kWarmUpSlots = 500;

struct PlayedSlot {
  NrReport report;
  NrDecision decision;
};

// Devices and a receiver that produce feedback for a scheduler's grants.
class ClosedLoop {
 public:
  explicit ClosedLoop(const NrExperiment& experiment)
      : source_(WithWarmUp(experiment), experiment.setup.cell),
        network_(experiment.setup, experiment.scenario.seed, /*replays_feedback=*/false,
                 [](const PacketFate& /*packet*/) {}) {}

  // `decide` fills in the decision of a slot from its report.
  Status Play(std::span<PlayedSlot> slots, const std::function<Status(PlayedSlot&)>& decide) {
    for (PlayedSlot& slot : slots) {
      NOMA_RETURN_IF_ERROR(source_.Next(input_).status());
      network_.Report(input_, slot.report);
      NOMA_RETURN_IF_ERROR(decide(slot));
      network_.Accept(slot.decision);
    }
    return OkStatus();
  }

  Status Play(std::span<PlayedSlot> slots, NrCell& cell) {
    return Play(slots, [&](PlayedSlot& slot) {
      NOMA_RETURN_IF_ERROR(cell.Schedule(slot.report));
      slot.decision = cell.decision();
      return OkStatus();
    });
  }

 private:
  static NrScenario WithWarmUp(NrExperiment experiment) {
    experiment.scenario.frames += kWarmUpSlots / experiment.setup.cell.slots_per_frame + 1;
    return experiment.scenario;
  }

  ScenarioSource source_;
  NrNetwork network_;
  NrReport input_;
};

StatusOr<double> CapacityOf(const NrExperiment& experiment, const StopSignal& stop) {
  const LoadTrial trial{.setup = experiment.setup, .seed = experiment.scenario.seed};
  Progress progress("finding the capacity");
  int runs = 0;
  NOMA_ASSIGN_OR_RETURN(const Capacity capacity,
                        FindCapacity([&](double load) -> StatusOr<NrScore> {
                          if (stop.requested()) return absl::CancelledError("interrupted");
                          progress.Update(std::min(Per(runs++, kRunsPerCapacity), 0.99));
                          return RunScenarioTrial(trial, experiment.scenario, load);
                        }));
  if (capacity.load > 0) return capacity.load;
  return Invalid("this cell loses too much at any load, so it has no capacity; give --load");
}

// The mean size of the decisions in the second half of the warm-up.
StatusOr<EchoSize> MeanDecisionSize(const NrExperiment& experiment) {
  NOMA_ASSIGN_OR_RETURN(const auto cell, NrCell::Create(experiment.setup.cell));
  ClosedLoop loop(experiment);
  std::vector<PlayedSlot> slots(kWarmUpSlots / 2);
  for (int half = 0; half < 2; ++half) NOMA_RETURN_IF_ERROR(loop.Play(slots, *cell));
  int64_t grants = 0;
  int64_t groups = 0;
  for (const PlayedSlot& slot : slots) {
    grants += std::ssize(slot.decision.grants);
    groups += std::ranges::count(slot.decision.grants, 0, &NrGrant::decode_order);
  }
  return EchoSize{static_cast<int>(grants / std::ssize(slots)),
                  static_cast<int>(groups / std::ssize(slots))};
}

class NrBench {
 public:
  explicit NrBench(const NrBenchOptions& options) : options_(options), loop_(options.experiment) {}

  StatusOr<NrBenchResult> Run(const StopSignal& stop) {
    const auto& [setup, scenario] = options_.experiment;
    NOMA_ASSIGN_OR_RETURN(const EchoSize echo_size, MeanDecisionSize(options_.experiment));
    NOMA_ASSIGN_OR_RETURN(endpoints_, BenchEndpoints::Start(options_.connection, echo_size));
    NOMA_ASSIGN_OR_RETURN(loop_cell_, NrCell::Create(setup.cell));
    NOMA_ASSIGN_OR_RETURN(timed_cell_, NrCell::Create(setup.cell));
    // A paced stream needs long batches, so that one late answer can delay the next.
    const BatchPlan plan{.warm_up_slots = kWarmUpSlots,
                         .slots = int64_t{scenario.frames} * setup.cell.slots_per_frame,
                         .slots_per_batch = options_.pace.period_us ? 1000 : 100,
                         .pace = options_.pace};
    NOMA_ASSIGN_OR_RETURN(const BenchTimes times,
                          RunInterleaved(plan, *endpoints_, setup.cell, options_.cell_id, stop,
                                         [this](int64_t slots, BenchTimers& timers) {
                                           return RunBatch(slots, timers);
                                         }));
    return NrBenchResult{.times = times,
                         .load = scenario.traffic.load,
                         .grants_per_slot = Per(totals_.grants, plan.slots),
                         .report_bytes = Per(totals_.report_bytes, plan.slots),
                         .decision_bytes = Per(totals_.decision_bytes, plan.slots),
                         .echo_decision_bytes = static_cast<double>(echo_bytes_)};
  }

 private:
  Status RunBatch(int64_t count, BenchTimers& timers) {
    const bool is_warm_up = slots_.empty();
    slots_.resize(count);
    if (options_.await_devices > 0) {
      if (is_warm_up) NOMA_RETURN_IF_ERROR(AwaitAgents());
      timers.server.StartBatch();
      NOMA_RETURN_IF_ERROR(loop_.Play(slots_, [&](PlayedSlot& slot) {
        return ExchangeWithServer(slot.report, slot.decision, timers.server);
      }));
    } else {
      // The reports are computed first, so that the simulation's time is not measured.
      NOMA_RETURN_IF_ERROR(loop_.Play(slots_, *loop_cell_));
      NOMA_RETURN_IF_ERROR(TimeCell(timers.cell));
      NOMA_RETURN_IF_ERROR(TimeServer(timers.server));
    }
    if (is_warm_up) totals_ = {};
    return TimeEcho(timers.echo);
  }

  Status AwaitAgents() {
    const RemoteOptions remote{.await_devices = options_.await_devices, .await_seconds = 20};
    CellClient& cell = endpoints_->server();
    NOMA_ASSIGN_OR_RETURN(
        const v1::AwaitChoicesResponse state,
        cell.AwaitChoices(/*frame=*/0, remote.await_devices, remote.await_seconds));
    return state.ready() ? OkStatus() : MissingAgentsError(remote, cell, state, /*frame=*/0);
  }

  Status TimeCell(Latencies& latencies) {
    for (const PlayedSlot& slot : slots_) {
      const auto start = Latencies::Clock::now();
      NOMA_RETURN_IF_ERROR(timed_cell_->Schedule(slot.report));
      latencies.Add(Latencies::Clock::now() - start);
    }
    return OkStatus();
  }

  Status TimeServer(RoundTripTimer& timer) {
    NrDecision decision;
    timer.StartBatch();
    for (const PlayedSlot& slot : slots_) {
      NOMA_RETURN_IF_ERROR(ExchangeWithServer(slot.report, decision, timer));
      if (decision != slot.decision) {
        return absl::InternalError("the server's grants differ from those in process");
      }
    }
    return OkStatus();
  }

  Status TimeEcho(RoundTripTimer& timer) {
    NrDecision decision;
    timer.StartBatch();
    for (const PlayedSlot& slot : slots_) {
      NOMA_RETURN_IF_ERROR(Exchange(endpoints_->echo(), slot.report, decision, timer));
      echo_bytes_ = response_.ByteSizeLong();
    }
    return OkStatus();
  }

  Status ExchangeWithServer(const NrReport& report, NrDecision& decision, RoundTripTimer& timer) {
    NOMA_RETURN_IF_ERROR(Exchange(endpoints_->server(), report, decision, timer));
    totals_.grants += decision.grants.size();
    totals_.report_bytes += message_.GetCachedSize();
    totals_.decision_bytes += response_.ByteSizeLong();
    return OkStatus();
  }

  Status Exchange(CellClient& client, const NrReport& report, NrDecision& decision,
                  RoundTripTimer& timer) {
    ToProto(report, message_);
    NOMA_RETURN_IF_ERROR(timer.Time([&] { return client.Exchange(message_, response_); }));
    FromProto(response_, decision);
    return OkStatus();
  }

  const NrBenchOptions options_;
  ClosedLoop loop_;
  std::unique_ptr<BenchEndpoints> endpoints_;
  std::unique_ptr<NrCell> loop_cell_;
  std::unique_ptr<NrCell> timed_cell_;  // Plays a batch's reports back to back, as the server does.

  std::vector<PlayedSlot> slots_;  // Of this batch.
  v1::NrSlotReport message_;
  v1::NrSlotDecision response_;

  struct {
    size_t grants = 0;
    size_t report_bytes = 0;
    size_t decision_bytes = 0;
  } totals_;
  size_t echo_bytes_ = 0;
};

}  // namespace

StatusOr<NrBenchResult> RunNrBench(const NrBenchOptions& options) {
  const StopSignal stop;
  NrBenchOptions loaded = options;
  if (options.capacity_share) {
    NOMA_ASSIGN_OR_RETURN(const double capacity, CapacityOf(options.experiment, stop));
    loaded.experiment.scenario.traffic.load = *options.capacity_share * capacity;
  }
  return NrBench(loaded).Run(stop);
}

}  // namespace noma
