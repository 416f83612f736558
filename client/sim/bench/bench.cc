#include "client/sim/bench/bench.h"

#include <array>
#include <future>

#include "client/sim/bench/agent_round.h"
#include "client/sim/bench/interleaving.h"
#include "client/sim/bench/workload.h"
#include "lib/paper/cell.h"
#include "lib/paper/policies.h"
#include "lib/paper/policies/bms.h"

namespace noma {
namespace {

using Time = Latencies::Clock::time_point;
Time Now() { return Latencies::Clock::now(); }

// Times a cell's policy and the textbook BMS on the same contenders. Uses the first's group.
class PairedPolicyTimer final : public Policy {
 public:
  struct TimedPolicy {
    std::unique_ptr<Policy> policy;
    Group group;
    Latencies::Clock::duration spent{};
  };

  explicit PairedPolicyTimer(const CellConfig& config) {
    production.policy =
        (*FindPolicy(config.policy, config.max_group))->make(PolicySettingsOf(config));
    textbook.policy = MakeTextbookBms(PolicySettingsOf(config));
  }

  void Choose(const Contenders& contenders, Group& group) override {
    std::swap(order_[0], order_[1]);  // The second to run has a warmer cache.
    for (TimedPolicy* timed : order_) {
      timed->group.clear();
      const Time start = Now();
      timed->policy->Choose(contenders, timed->group);
      timed->spent += Now() - start;
    }
    have_differed |= production.group != textbook.group;
    group = production.group;
  }

  TimedPolicy production;
  TimedPolicy textbook;
  bool have_differed = false;

 private:
  std::array<TimedPolicy*, 2> order_ = {&production, &textbook};
};

// One slot stream, to the server or to the echo service.
struct BenchStream {
  CellClient& client;
  SlotReport report;
  v1::SlotReport message;
  v1::SlotDecision response;

  void Prepare(const Workload& workload, int64_t index) {
    workload.Get(index, report);
    ToProto(report, message);
  }
  Status Exchange() { return client.Exchange(message, response); }
};

class Bench {
 public:
  Bench(const BenchOptions& options, StopSignal& stop)
      : options_(options), stop_(stop), workload_(options.scenario, options.shuffle) {}

  StatusOr<BenchResult> Run() {
    NOMA_ASSIGN_OR_RETURN(const EchoSize echo_size, MeanDecisionSize());
    NOMA_ASSIGN_OR_RETURN(endpoints_, BenchEndpoints::Start(options_.connection, echo_size));
    NOMA_RETURN_IF_ERROR(MeasureLatency());
    if (options_.cells > 0) NOMA_RETURN_IF_ERROR(MeasureThroughput());
    return result_;
  }

 private:
  // The mean over the first frame.
  StatusOr<EchoSize> MeanDecisionSize() {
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
    NOMA_ASSIGN_OR_RETURN(paired_cell_, Cell::Create(options_.cell));
    auto policy_timer = std::make_unique<PairedPolicyTimer>(options_.cell);
    policy_timer_ = policy_timer.get();
    paired_cell_->SetPolicy(std::move(policy_timer));
    if (options_.agent_devices > 0) {
      NOMA_ASSIGN_OR_RETURN(
          agent_, AgentRound::Create(options_.learner, options_.agent_devices, options_.cell));
    }

    // A paced stream needs long batches, so that one late answer can delay the next.
    const BatchPlan plan{.warm_up_slots = int64_t{3} * options_.scenario.slots,
                         .slots = int64_t{options_.scenario.frames} * options_.scenario.slots,
                         .slots_per_batch = options_.pace.period_us ? 200 : 1,
                         .pace = options_.pace};
    NOMA_ASSIGN_OR_RETURN(result_.times,
                          RunInterleaved(plan, *endpoints_, options_.cell, options_.cell_id, stop_,
                                         [this](int64_t slots, BenchTimers& timers) {
                                           return RunBatch(slots, timers);
                                         }));
    result_.decision_us = samples_.decision.Summarize();
    result_.textbook_us = samples_.textbook.Summarize();
    if (samples_.agent_round.count() > 0) result_.agent_round_us = samples_.agent_round.Summarize();
    return OkStatus();
  }

  Status RunBatch(int64_t count, BenchTimers& timers) {
    if (next_index_ == 0) AddStreams();
    decisions_.resize(count);
    for (int64_t i = 0; i < count; ++i) NOMA_RETURN_IF_ERROR(TimeInProcess(i, timers.cell));
    // The order is random, since alternation would correlate with the slot's place in the frame.
    const bool echo_first = order_random_.Chance(0.5);
    for (const bool is_echo : {echo_first, !echo_first}) {
      NOMA_RETURN_IF_ERROR(TimeStream(is_echo, is_echo ? timers.echo : timers.server));
    }
    if (options_.cell.policy == "bms" && policy_timer_->have_differed)
      return absl::InternalError("bms and the textbook differ");
    if (next_index_ == 0) samples_ = {};  // That was the warm-up.
    next_index_ += count;
    return OkStatus();
  }

  void AddStreams() {
    to_server_.push_back({endpoints_->server(endpoints_->cell_count() - 1)});
    to_echo_.push_back({endpoints_->echo(endpoints_->cell_count() - 1)});
  }

  Status TimeInProcess(int64_t index_in_batch, Latencies& latencies) {
    workload_.Get(next_index_ + index_in_batch, report_);
    const Time start = Now();
    NOMA_RETURN_IF_ERROR(cell_->Schedule(report_));
    latencies.Add(Now() - start);
    decisions_[index_in_batch] = cell_->decision();
    NOMA_RETURN_IF_ERROR(paired_cell_->Schedule(report_));
    samples_.decision.Add(std::exchange(policy_timer_->production.spent, {}));
    samples_.textbook.Add(std::exchange(policy_timer_->textbook.spent, {}));
    if (agent_ && report_.ends_frame && cell_->next_frame() % options_.cell.frames_per_round == 0) {
      samples_.agent_round.Add(agent_->Time());
    }
    return OkStatus();
  }

  Status TimeStream(bool is_echo, RoundTripTimer& timer) {
    BenchStream& stream = (is_echo ? to_echo_ : to_server_).front();
    timer.StartBatch();
    for (int64_t i = 0; i < std::ssize(decisions_); ++i) {
      stream.Prepare(workload_, next_index_ + i);
      NOMA_RETURN_IF_ERROR(timer.Time([&] { return stream.Exchange(); }));
      FromProto(stream.response, response_);
      if (!is_echo && response_ != decisions_[i])
        return absl::InternalError("the server's grants differ from those in process");
    }
    return OkStatus();
  }

  Status MeasureThroughput() {
    while (endpoints_->cell_count() < options_.cells) {
      NOMA_RETURN_IF_ERROR(endpoints_->AddCell(options_.cell));
      AddStreams();
    }
    constexpr int kBatches = 10;
    const int64_t count = std::max<int64_t>(result_.times.slots / kBatches, 1);
    double server_seconds = 0;
    double echo_seconds = 0;
    for (int batch = -1; batch < kBatches && !stop_.requested(); ++batch, next_index_ += count) {
      NOMA_ASSIGN_OR_RETURN(const double server, SecondsForAll(to_server_, count));
      NOMA_ASSIGN_OR_RETURN(const double echo, SecondsForAll(to_echo_, count));
      if (batch < 0) continue;  // Warming up.
      server_seconds += server;
      echo_seconds += echo;
    }
    if (stop_.requested()) return absl::CancelledError("interrupted");
    const auto slots = static_cast<double>(kBatches * count * options_.cells);
    result_.slots_per_second = {slots / server_seconds, slots / echo_seconds};
    return OkStatus();
  }

  StatusOr<double> SecondsForAll(std::vector<BenchStream>& streams, int64_t count) const {
    const Time start = Now();
    std::vector<std::future<Status>> drivers;
    drivers.reserve(streams.size());
    for (BenchStream& stream : streams) {
      drivers.push_back(std::async(std::launch::async, [this, &stream, count] {
        for (int64_t index = next_index_; index < next_index_ + count; ++index) {
          stream.Prepare(workload_, index);
          NOMA_RETURN_IF_ERROR(stream.Exchange());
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
  Random order_random_{1};
  BenchResult result_;
  struct {
    Latencies decision, textbook, agent_round;
  } samples_;

  std::unique_ptr<BenchEndpoints> endpoints_;
  std::vector<BenchStream> to_server_;
  std::vector<BenchStream> to_echo_;
  int64_t next_index_ = 0;

  std::optional<Cell> cell_;
  std::optional<Cell> paired_cell_;
  PairedPolicyTimer* policy_timer_ = nullptr;
  std::optional<AgentRound> agent_;
  SlotReport report_;
  std::vector<Decision> decisions_;  // Of this batch, in process.
  Decision response_;
};

}  // namespace

StatusOr<BenchResult> RunBench(const BenchOptions& options) {
  StopSignal stop;
  return Bench(options, stop).Run();
}

}  // namespace noma
