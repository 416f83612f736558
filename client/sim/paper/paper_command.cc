#include <algorithm>
#include <cmath>
#include <filesystem>

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <nlohmann/json.hpp>

#include "client/sim/commands.h"
#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "client/sim/paper/experiments.h"
#include "lib/base/file.h"
#include "lib/experiment/parallel.h"

namespace noma {
namespace {

struct PaperOptions {
  std::string out;
  std::vector<std::string> only;  // Empty for everything.
  PaperSettings settings;
  std::optional<int> split_runs;
  bool json = false;
};

struct Experiment {
  std::string name;  // Also that of its file.
  std::function<StatusOr<Reproduction>(const PaperSettings&)> run;
};

// All but the single-frame figures, which share a file.
std::vector<Experiment> SeparateExperiments() {
  return {{"learning", ReproduceLearning},
          {"power-per-frame", ReproducePowerPerFrame},
          {"running-time", ReproduceRunningTime},
          {"optimum-gap", MeasureOptimumGap},
          {"split", MeasureSplitPackets}};
}

std::string PartNames() {
  return NamesIn(PublishedFigures()) + ", " + NamesIn(SeparateExperiments());
}

Status ParseParts(std::string_view text, std::vector<std::string>& parts) {
  const std::vector<std::string> known = absl::StrSplit(PartNames(), ", ");
  parts = absl::StrSplit(std::string(text), ',');
  for (const std::string& part : parts) {
    if (std::find(known.begin(), known.end(), part) != known.end()) continue;
    return Invalid("{} is not a part; there are {}", Quoted(part), PartNames());
  }
  return OkStatus();
}

std::vector<Experiment> ChosenExperiments(const std::vector<std::string>& only) {
  const auto is_left_out = [&](const auto& part) {
    return !only.empty() && std::find(only.begin(), only.end(), part.name) == only.end();
  };
  std::vector<Experiment> experiments = SeparateExperiments();
  std::erase_if(experiments, is_left_out);
  std::vector<PublishedFigure> figures = PublishedFigures();
  std::erase_if(figures, is_left_out);
  if (!figures.empty()) {
    experiments.insert(experiments.begin(),
                       {"single-frame", std::bind_front(ReproduceSingleFrame, std::move(figures))});
  }
  return experiments;
}

// Errors are shares of the published value.
struct Agreement {
  std::string series;
  SampleMean absolute_error;
  double worst_error = 0;  // Positive where ours is higher.
};

void AddPoints(const std::vector<PaperPoint>& points, std::vector<Agreement>& agreements) {
  for (const PaperPoint& point : points) {
    auto entry = std::find_if(agreements.begin(), agreements.end(),
                              [&](const Agreement& known) { return known.series == point.series; });
    if (entry == agreements.end()) entry = agreements.insert(entry, {point.series});
    const double error = point.ours / point.published - 1;
    entry->absolute_error.Add(std::abs(error));
    if (std::abs(error) > std::abs(entry->worst_error)) entry->worst_error = error;
  }
}

void PrintAgreements(const std::vector<Agreement>& agreements,
                     const std::vector<std::string>& files) {
  if (!agreements.empty()) {
    std::vector<TableRow> rows = {{"against the paper", "points", "mean error", "worst error"}};
    for (const Agreement& agreement : agreements) {
      rows.push_back({agreement.series, ToText(agreement.absolute_error.size()),
                      fmt::format("{:.1f}%", 100 * agreement.absolute_error.mean()),
                      fmt::format("{:+.1f}%", 100 * agreement.worst_error)});
    }
    PrintTable(rows);
    fmt::print("\ndocs/paper.md explains the differences.\n");
  }
  fmt::print("Wrote {}\n", absl::StrJoin(files, "\n      "));
}

void PrintAgreementsAsJson(const std::vector<Agreement>& agreements,
                           const std::vector<std::string>& files) {
  using Json = nlohmann::ordered_json;
  Json output = {{"files", files}, {"agreement", Json::array()}};
  for (const Agreement& agreement : agreements) {
    output["agreement"].push_back({{"series", agreement.series},
                                   {"points", agreement.absolute_error.size()},
                                   {"mean_error", agreement.absolute_error.mean()},
                                   {"worst_error", agreement.worst_error}});
  }
  fmt::print("{}\n", output.dump(-1, ' ', false, Json::error_handler_t::replace));
}

Status RunPaper(PaperOptions options) {
  PaperSettings& settings = options.settings;
  NOMA_RETURN_IF_ERROR(CheckRange("--runs", settings.runs, 1, 1'000'000));
  NOMA_RETURN_IF_ERROR(CheckRange("--learning-runs", settings.learning_runs, 1, 10'000));
  settings.split_runs = options.split_runs.value_or(std::max(settings.runs / 100, 1));
  NOMA_RETURN_IF_ERROR(CheckRange("--split-runs", settings.split_runs, 1, 1'000'000));
  std::error_code error;
  std::filesystem::create_directories(options.out, error);
  if (error) return Invalid("cannot make the folder {}: {}", Quoted(options.out), error.message());

  const std::vector<Experiment> experiments = ChosenExperiments(options.only);
  std::vector<Agreement> agreements;
  std::vector<std::string> files;
  for (const Experiment& experiment : experiments) {
    files.push_back(std::filesystem::path(options.out) / (experiment.name + ".csv"));
    NOMA_ASSIGN_OR_RETURN(const std::unique_ptr<OutputFile> file, OutputFile::Create(files.back()));
    Progress progress(
        fmt::format("{} ({} of {})", experiment.name, files.size(), experiments.size()));
    settings.on_progress = [&](double fraction_done) { progress.Update(fraction_done); };
    NOMA_ASSIGN_OR_RETURN(const Reproduction reproduction, experiment.run(settings));
    file->Write(reproduction.csv);
    NOMA_RETURN_IF_ERROR(file->Commit());
    AddPoints(reproduction.points, agreements);
  }
  (options.json ? PrintAgreementsAsJson : PrintAgreements)(agreements, files);
  return OkStatus();
}

}  // namespace

void AddPaperCommand(Command& program) {
  const auto options = std::make_shared<PaperOptions>();
  PaperSettings& settings = options->settings;
  Command command =
      program.Subcommand("paper", "Reproduce the paper's figures, beside the published values");
  command.Add("--out", options->out, "Folder for the CSV files")
      .Required()
      .Add("--only", "all", "Parts to run, with commas between",
           [&only = options->only](std::string_view text) { return ParseParts(text, only); })
      .CommaSeparated()
      .Add("--runs", settings.runs, "Frames for each single-frame point")
      .Add("--learning-runs", settings.learning_runs, "Runs for each learning point")
      .Add("--split-runs", "--runs / 100", "Frames for each point of the part split",
           [&runs = options->split_runs](std::string_view text) { return Parse(text, runs); })
      .Add("--seed", settings.seed, "The same seed gives the same figures");
  AddThreadsFlag(command, settings.threads);
  AddJsonFlag(command, options->json);
  command.Footer("Parts:\n  " + PartNames() +
                 "\n\nExamples:\n"
                 "  noma-sim paper --out results && python3 -m noma.plots paper results\n"
                 "  noma-sim paper --out results --only slots,running-time --runs 100");
  command.OnRun([options] { return RunPaper(*options); });
}

}  // namespace noma
