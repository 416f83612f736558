#include <absl/strings/str_split.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "client/sim/commands.h"
#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "client/sim/gain/answer.h"
#include "proto/cpp/runtime.h"

namespace noma {
namespace {

struct GainFlags {
  LiveFlags live;
  GainOptions study;
};

Status ParseResiduals(std::string_view text, std::vector<double>& residuals) {
  residuals.clear();
  const std::vector<std::string> items = absl::StrSplit(std::string(text), ',');
  for (const std::string& item : items) {
    NOMA_RETURN_IF_ERROR(Parse(item, residuals.emplace_back()));
    NOMA_RETURN_IF_ERROR(CheckRange("a residual", residuals.back(), 0, 0.5));
  }
  return OkStatus();
}

void PrintGainJson(const TestbedRecording& recording, const GainEstimate& estimate,
                   const GainAnswer& answer) {
  using Json = nlohmann::ordered_json;
  const auto or_null = [](std::optional<double> value) { return value ? Json(*value) : Json(); };
  Json results = Json::array();
  for (const SchemeEstimate& scheme : estimate.schemes) {
    results.push_back({{"policy", scheme.policy},
                       {"residual", or_null(scheme.residual)},
                       {"capacity_mbps", scheme.capacity_mbps},
                       {"whole_slots_mbps", scheme.whole_slots_mbps},
                       {"gain", scheme.gain},
                       {"least_gain", scheme.least_gain},
                       {"most_gain", scheme.most_gain},
                       {"loss", scheme.loss},
                       {"prbs_per_second", scheme.prbs_per_second}});
  }
  const Json out = {{"answer", answer.text},
                    {"noma_pays", answer.noma_pays},
                    {"format", recording.format},
                    {"devices", recording.devices},
                    {"samples", recording.samples},
                    {"periods", estimate.periods},
                    {"traffic_is_assumed", recording.is_traffic_assumed},
                    {"offered_mbps", estimate.offered_mbps},
                    {"gnb_prbs_per_second", or_null(estimate.gnb_prbs_per_second)},
                    {"results", results},
                    {"assumptions", answer.assumptions}};
  fmt::print("{}\n", out.dump(-1, ' ', false, Json::error_handler_t::replace));
}

void PrintGainTable(const GainEstimate& estimate) {
  std::vector<TableRow> rows = {{"", "Mbit/s", "Whole slots", "Gain", "Range", "Lost", "PRBs/s"}};
  if (estimate.gnb_prbs_per_second) {
    rows.push_back({"Your gNB", "-", "-", "-", "-", "-",
                    fmt::format("{:.0f}", *estimate.gnb_prbs_per_second)});
  }
  for (const SchemeEstimate& scheme : estimate.schemes) {
    const bool is_noma = scheme.residual.has_value();
    rows.push_back(
        {is_noma ? fmt::format("NOMA, residual {:g}", *scheme.residual) : "One device a group",
         fmt::format("{:.2f}", scheme.capacity_mbps),
         fmt::format("{:.2f}", scheme.whole_slots_mbps),
         is_noma ? fmt::format("{:.2f}", scheme.gain) : "-",
         is_noma ? fmt::format("{:.2f}-{:.2f}", scheme.least_gain, scheme.most_gain) : "-",
         fmt::format("{:.1f}%", 100 * scheme.loss), fmt::format("{:.0f}", scheme.prbs_per_second)});
  }
  PrintTable(rows);
  fmt::print("\n");
  PrintWrapped(
      "",
      fmt::format(
          "Mbit/s is the most that is carried with 1% lost when all traffic grows in proportion, "
          "with half slots where they help. Range is over the {} studied. Lost and PRBs/s "
          "are for the traffic as it came; our scheduler spends idle PRBs on safer blocks.",
          CountOf(estimate.periods, "period")));
  fmt::print("\n");
}

void PrintGainReport(const TestbedRecording& recording, const GainEstimate& estimate,
                     const GainAnswer& answer) {
  PrintWrapped(
      "", fmt::format("{}: {} samples of {} UEs in {:.4g} s. Up to {} at once offer {:.3g} Mbit/s "
                      "on average{}.",
                      recording.format, recording.samples, recording.devices, recording.seconds,
                      estimate.most_ues_at_once, estimate.offered_mbps,
                      recording.is_traffic_assumed ? ", by assumption" : ""));
  fmt::print("\n");
  if (!estimate.schemes.empty()) PrintGainTable(estimate);
  PrintWrapped("Answer: ", answer.text);
  PrintAssumptions(answer.assumptions);
}

Status RunGain(const GainFlags& flags) {
  NOMA_ASSIGN_OR_RETURN(const NrSetup setup, flags.live.Resolve());
  NrSetup with_noma = setup;
  with_noma.cell.policy = flags.study.policy;
  NOMA_RETURN_IF_ERROR(
      FirstError({Validate(with_noma), CheckRange("--periods", flags.study.periods, 1, 1000),
                  CheckRange("--ue-copies", flags.study.ue_copies, 1, 10'000)}));
  NOMA_RETURN_IF_ERROR(StartRuntime());
  NOMA_ASSIGN_OR_RETURN(const TestbedRecording recording, RecordTestbed(flags.live, setup.cell));
  NOMA_ASSIGN_OR_RETURN(const GainEstimate estimate,
                        EstimateGain(recording, setup, flags.study, flags.live.seed));
  const GainAnswer answer = AnswerFor(recording, estimate, flags.study, setup.cell);
  (flags.live.json ? PrintGainJson : PrintGainReport)(recording, estimate, answer);
  return OkStatus();
}

}  // namespace

void AddGainCommand(Command& program) {
  const auto flags = std::make_shared<GainFlags>();
  GainOptions& study = flags->study;
  Command command =
      program.Subcommand("gain", "Say what NOMA would give a testbed's cell, from its log or live");
  flags->live.AddSource(
      command, fmt::format("Follow the source for this long; if none, a file or a pipe is read to "
                           "its end, and a socket for {:g} s",
                           kDefaultListeningSeconds));
  command
      .Add("--residuals", fmt::format("{}", fmt::join(study.residuals, ",")),
           "Shares of a signal that cancellation leaves, with commas between",
           [&study](std::string_view text) { return ParseResiduals(text, study.residuals); })
      .CommaSeparated()
      .Add("--policy", study.policy, "For NOMA: bms-power sets the powers, and bms keeps them")
      .Add("--periods", study.periods, "Study this many periods of the source")
      .Add("--ue-copies", study.ue_copies, "Let each UE stand for this many like it");
  AddThreadsFlag(command, study.threads);
  flags->live.AddModel(command, {"policy", "half-slots", "sic-residual", "cancellation-residual"});
  command.Footer(
      "Examples:\n"
      "  noma-sim gain gnb.log --prbs 51 --tdd-pattern DDDSU\n"
      "  noma-sim gain ws://127.0.0.1:8001 --duration-seconds 60 --ue-copies 20");
  command.OnRun([flags] { return RunGain(*flags); });
}

}  // namespace noma
