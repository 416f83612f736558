#include "client/sim/sweep/sweep.h"

#include "client/sim/console.h"
#include "client/sim/flags.h"
#include "client/sim/sweep/sweep_output.h"

namespace noma {
namespace {

constexpr size_t kMaxSweepPoints = 1000;
constexpr std::string_view kStandardOutput = "-";

class Sweep {
 public:
  Sweep(std::vector<ValueList> lists, const PrepareStudy& prepare)
      : lists_(std::move(lists)), prepare_(prepare) {}

  Status DryRun(const Combination& values) const {
    const StatusOr<std::unique_ptr<Study>> study = Prepare(values);
    return AtPoint(values, study.ok() ? (*study)->DryRun() : study.status());
  }

  StatusOr<PointResult> Run(const Combination& values,
                            const std::function<void(double)>& on_progress,
                            const std::function<void(const std::string&)>& write_csv) {
    NOMA_ASSIGN_OR_RETURN(const std::unique_ptr<Study> study, Prepare(values));
    PointResult point{.settings = study->Settings()};
    for (size_t i = 0; i < lists_.size(); ++i) {
      // The setting in effect has one spelling: 20000 for 2e4, and true for yes.
      point.swept[lists_[i].name] = point.settings.value(lists_[i].name, SettingAsJson(values[i]));
    }
    const auto on_run = [&](int run, const std::string& policy,
                            const nlohmann::ordered_json& result) {
      if (write_csv) write_csv(csv_.Row(point.swept, policy, run, result));
    };
    StatusOr<StudyReport> report = study->Run({on_progress, on_run});
    NOMA_RETURN_IF_ERROR(AtPoint(values, report.status()));
    point.report = *std::move(report);
    return point;
  }

 private:
  StatusOr<std::unique_ptr<Study>> Prepare(const Combination& values) const {
    for (size_t i = 0; i < lists_.size(); ++i) NOMA_RETURN_IF_ERROR(lists_[i].set(values[i]));
    return prepare_();
  }

  Status AtPoint(const Combination& values, const Status& status) const {
    if (lists_.empty()) return status;
    std::string place = "at";
    for (size_t i = 0; i < lists_.size(); ++i) {
      place += fmt::format(" --{}={}", lists_[i].name, values[i]);
    }
    return At(place, status);
  }

  const std::vector<ValueList> lists_;
  const PrepareStudy& prepare_;
  RunsCsv csv_;
};

// Null if there is no --csv, or if it names standard output.
StatusOr<std::unique_ptr<OutputFile>> CreateCsvFile(const Command& command, const SweepFlags& flags,
                                                    const TraceSource& trace) {
  if (flags.csv_path != kStandardOutput) {
    std::error_code ignored;
    if (std::filesystem::equivalent(flags.csv_path, command.ConfigPath(), ignored)) {
      return Invalid("--csv {} is the --config file", flags.csv_path);
    }
    return trace.CreateOutput("--csv", flags.csv_path);
  }
  if (flags.json) return Invalid("--json and --csv - both use standard output; give --csv a file");
  return nullptr;
}

// In `--load 1 2` and `--half-slots false,true`, the last word is parsed as the trace's path.
Status CheckTraceIsNotAValue(const TraceSource& trace) {
  const std::string_view first_item = std::string_view(trace.path).substr(0, trace.path.find(','));
  double number = 0;
  bool is_on = false;
  const bool is_value = Parse(first_item, number).ok() || Parse(first_item, is_on).ok();
  std::error_code ignored;
  if (!is_value || std::filesystem::exists(trace.path, ignored)) return OkStatus();
  return Invalid(
      "{} was taken for the trace, and there is no such file; write values as in --max-group 2,4 "
      "or --half-slots=false,true",
      Quoted(trace.path));
}

Status CheckTraceIsRereadable(const TraceSource& trace) {
  std::error_code ignored;
  if (!std::filesystem::is_other(trace.path, ignored)) return OkStatus();
  return Invalid("{}: a sweep reads the trace again at each point, so save it to a file first",
                 trace.path);
}

}  // namespace

void SweepFlags::Add(Command& command) {
  AddJsonFlag(command, json);
  command
      .Add("--csv", csv_path, "Write a row for each point, policy and run; - for standard output")
      .AcceptLists();
}

Status RunSweep(const Command& command, const SweepFlags& flags, const TraceSource& trace,
                const std::string& activity, const PrepareStudy& prepare) {
  NOMA_RETURN_IF_ERROR(CheckTraceIsNotAValue(trace));
  std::vector<ValueList> lists = command.GivenLists();
  NOMA_ASSIGN_OR_RETURN(const std::vector<Combination> points,
                        CrossProduct(lists, kMaxSweepPoints));
  NOMA_ASSIGN_OR_RETURN(const std::unique_ptr<OutputFile> csv_file,
                        CreateCsvFile(command, flags, trace));
  Sweep sweep(std::move(lists), prepare);
  if (points.size() > 1) {
    NOMA_RETURN_IF_ERROR(CheckTraceIsRereadable(trace));
    for (const Combination& point : points) NOMA_RETURN_IF_ERROR(sweep.DryRun(point));
  }

  Progress progress(activity);
  std::vector<PointResult> results;
  const auto on_progress = [&](double fraction_done) {
    progress.Update(Per(static_cast<double>(results.size()) + fraction_done, std::ssize(points)));
  };
  std::function<void(const std::string&)> write_csv;
  if (csv_file) {
    write_csv = [&](const std::string& row) { csv_file->Write(row); };
  } else if (flags.csv_path == kStandardOutput) {
    write_csv = [&](const std::string& row) {
      progress.Clear();
      fmt::print("{}", row);
    };
  }
  for (const Combination& point : points) {
    NOMA_ASSIGN_OR_RETURN(PointResult result, sweep.Run(point, on_progress, write_csv));
    if (!trace.path.empty()) result.settings["trace"] = trace.path;
    results.push_back(std::move(result));
  }
  progress.Clear();

  if (csv_file) NOMA_RETURN_IF_ERROR(csv_file->Commit());
  if (flags.csv_path == kStandardOutput) return OkStatus();
  (flags.json ? PrintSweepJson : PrintSweepText)(results);
  return OkStatus();
}

}  // namespace noma
