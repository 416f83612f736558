#include "client/sim/bench/bench.h"

#include <unistd.h>

#include <array>
#include <future>
#include <thread>

#include <absl/cleanup/cleanup.h>

#include "client/cell_client.h"
#include "client/sim/bench/agent_round.h"
#include "client/sim/bench/child_server.h"
#include "client/sim/bench/workload.h"
#include "client/sim/console.h"
#include "lib/cell/cell.h"
#include "lib/program/stop_signal.h"
#include "lib/scheduling/bms.h"
#include "lib/scheduling/policies.h"
#include "proto/cpp/runtime.h"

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
  std::unique_ptr<CellClient> client;
  SlotReport report;
  v1::SlotReport message;
  v1::SlotDecision answer;

  void Prepare(const Workload& workload, int64_t index) {
    workload.Get(index, report);
    ToProto(report, message);
  }
  Status Exchange() { return client->Exchange(message, answer); }
};

// A sleep ends late by more than we want to measure, so the last stretch is spun.
void WaitPrecisely(Time due) {
  std::this_thread::sleep_until(due - std::chrono::microseconds(200));
  while (Now() < due) {
  }
}

class Bench {
 public:
  Bench(const BenchOptions& options, StopSignal& stop)
      : options_(options), stop_(stop), workload_(options.scenario, options.shuffle) {}

  StatusOr<BenchResult> Run() {
    NOMA_RETURN_IF_ERROR(StartServers());
    const absl::Cleanup remove_cells = [this] {
      for (Wire& wire : to_server_) wire.client->Delete().IgnoreError();
    };
    NOMA_RETURN_IF_ERROR(AddCell());
    NOMA_RETURN_IF_ERROR(MeasureLatency());
    if (options_.cells > 0) NOMA_RETURN_IF_ERROR(MeasureThroughput());
    return result_;
  }

 private:
  struct Samples {
    Latencies decision, textbook, cell, round_trip, echo, agent_round;
  };

  Status StartServers() {
    // The echo's decision is as large as the real ones are on average.
    NOMA_ASSIGN_OR_RETURN(Cell trial, Cell::Create(options_.cell));
    size_t grants = 0;
    for (int slot = 0; slot < options_.scenario.slots; ++slot) {
      workload_.Get(slot, report_);
      NOMA_RETURN_IF_ERROR(trial.Schedule(report_));
      grants += trial.decision().grants.size();
    }
    NOMA_ASSIGN_OR_RETURN(
        echo_, ChildServer::Start("noma-sim", {"bench-echo", "--grants",
                                               ToText(grants / options_.scenario.slots)}));
    if (options_.connection.server.empty()) {
      NOMA_ASSIGN_OR_RETURN(
          server_, ChildServer::Start("noma-server",
                                      {"--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0",
                                       "--state-dir", "state", "--log-level", "warning"}));
      options_.connection = {.server = server_->address()};
      result_.server_memory = {.idle_bytes = server_->ResidentBytes()};
    }
    return StartRuntime();
  }

  Status AddCell() {
    const std::string id = fmt::format("bench-{}-{}", getpid(), to_server_.size());
    NOMA_ASSIGN_OR_RETURN(auto client, CellClient::Connect(options_.connection, id));
    const StatusOr<v1::CreateCellResponse> made = client->Create(options_.cell);
    NOMA_RETURN_IF_ERROR(At(options_.connection.server, made.status()));
    if (!made->created()) return Error(StatusCode::kAlreadyExists, "cell {} exists already", id);
    to_server_.push_back({std::move(client)});
    NOMA_ASSIGN_OR_RETURN(to_echo_.emplace_back().client,
                          CellClient::Connect({.server = echo_->address()}, id));
    return OkStatus();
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

    const int64_t warm_up = 3 * options_.scenario.slots;
    result_.slots = int64_t{options_.scenario.frames} * options_.scenario.slots;
    next_index_ = warm_up + result_.slots;
    // A paced stream needs long turns, so that one late answer can delay the next.
    const int64_t turn = options_.pace_us ? 200 : 1;
    Samples samples;
    NOMA_RETURN_IF_ERROR(TakeTurns(0, warm_up, /*is_warm=*/false, samples));
    samples = {};
    for (int64_t done = 0; done < result_.slots; done += turn) {
      NOMA_RETURN_IF_ERROR(TakeTurns(warm_up + done, std::min(turn, result_.slots - done),
                                     /*is_warm=*/true, samples));
      if (server_ && done <= result_.slots / 2 && result_.slots / 2 < done + turn) {
        result_.server_memory->halfway_bytes = server_->ResidentBytes();
      }
      progress_.Update(static_cast<double>(done) / static_cast<double>(result_.slots));
    }
    if (server_) result_.server_memory->final_bytes = server_->ResidentBytes();
    result_.decision_us = samples.decision.Summarize();
    result_.textbook_us = samples.textbook.Summarize();
    result_.cell_us = samples.cell.Summarize();
    result_.round_trip_us = samples.round_trip.Summarize();
    result_.echo_us = samples.echo.Summarize();
    if (samples.agent_round.count() > 0) result_.agent_round_us = samples.agent_round.Summarize();
    return OkStatus();
  }

  Status TakeTurns(int64_t first, int64_t count, bool is_warm, Samples& samples) {
    if (stop_.requested()) return absl::CancelledError("interrupted");
    for (int64_t index = first; index < first + count; ++index)
      NOMA_RETURN_IF_ERROR(TimeInProcess(index, samples));
    // A coin and not alternation, which would keep step with the slots of a frame.
    const bool echo_first = coin_.Chance(0.5);
    for (const bool is_echo : {echo_first, !echo_first}) {
      NOMA_RETURN_IF_ERROR(
          is_echo ? TimeWire(to_echo_[0], first, count, is_warm, samples.echo)
                  : TimeWire(to_server_[0], first, count, is_warm, samples.round_trip));
    }
    FromProto(to_server_[0].answer, answer_);
    if (answer_ != cell_->decision())
      return absl::InternalError("the server's grants differ from those in process");
    if (options_.cell.policy == "bms" && race_->have_differed)
      return absl::InternalError("bms and the textbook differ");
    return OkStatus();
  }

  Status TimeInProcess(int64_t index, Samples& samples) {
    workload_.Get(index, report_);
    const Time start = Now();
    NOMA_RETURN_IF_ERROR(cell_->Schedule(report_));
    samples.cell.Add(Now() - start);
    NOMA_RETURN_IF_ERROR(racing_cell_->Schedule(report_));
    samples.decision.Add(std::exchange(race_->production.spent, {}));
    samples.textbook.Add(std::exchange(race_->textbook.spent, {}));
    if (agent_ && report_.ends_frame && cell_->next_frame() % options_.cell.frames_per_round == 0) {
      samples.agent_round.Add(agent_->Time());
    }
    return OkStatus();
  }

  Status TimeWire(Wire& wire, int64_t first, int64_t count, bool is_warm, Latencies& latencies) {
    Time due = Now();
    for (int64_t index = first; index < first + count; ++index) {
      wire.Prepare(workload_, index);
      if (is_warm && options_.pause_seconds)
        std::this_thread::sleep_for(std::chrono::duration<double>(*options_.pause_seconds));
      if (is_warm && options_.pace_us) {
        WaitPrecisely(due += std::chrono::nanoseconds(std::llround(*options_.pace_us * 1e3)));
      } else {
        due = Now();
      }
      NOMA_RETURN_IF_ERROR(wire.Exchange());
      latencies.Add(Now() - due);
    }
    return OkStatus();
  }

  Status MeasureThroughput() {
    while (std::ssize(to_server_) < options_.cells) NOMA_RETURN_IF_ERROR(AddCell());
    constexpr int kTurns = 10;
    const int64_t count = std::max<int64_t>(result_.slots / kTurns, 1);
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

  BenchOptions options_;
  StopSignal& stop_;
  const Workload workload_;
  Progress progress_{"measuring"};
  Random coin_{1};
  BenchResult result_;

  std::unique_ptr<ChildServer> echo_;
  std::unique_ptr<ChildServer> server_;
  std::vector<Wire> to_server_;
  std::vector<Wire> to_echo_;
  int64_t next_index_ = 0;

  std::optional<Cell> cell_;
  std::optional<Cell> racing_cell_;
  PolicyRace* race_ = nullptr;
  std::optional<AgentRound> agent_;
  SlotReport report_;
  Decision answer_;
};

}  // namespace

StatusOr<BenchResult> RunBench(const BenchOptions& options) {
  StopSignal stop;
  return Bench(options, stop).Run();
}

}  // namespace noma
