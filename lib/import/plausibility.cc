#include "lib/import/plausibility.h"

#include <algorithm>
#include <span>

#include "lib/base/check.h"
#include "lib/base/text.h"

namespace noma {
namespace {

// Fewer equal values than this may well be chance.
constexpr int64_t kLeastRepeats = 5;

// Each file is checked separately, since one bad file would not show in the statistics of many.
// Returns a text that is the same for all files with the same problem, or an empty one.
std::string DescribeUnitProblem(std::span<const Sample> samples, const LogSource& source) {
  std::vector<float> values;
  for (const Sample& sample : samples) values.push_back(sample.snr_db);
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  const float median = *middle;
  const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
  const bool is_read_as_db = source.recognition.unit == ChannelUnit::kDb;

  if (median < -40) {
    return is_read_as_db ? "most values are below -40 dB, like a power and not an SNR; if so, give "
                           "--unit dbm --noise-dbm X"
                         : "most SNRs are below -40 dB; check --unit and --noise-dbm";
  }
  if (median > 70) {
    return is_read_as_db
               ? "most values are above 70 dB; they may need --unit decidb or --unit linear"
               : "most SNRs are above 70 dB; check --unit and --noise-dbm";
  }
  if (is_read_as_db && *lowest >= 0 && *highest > std::max(60.0F, 5 * median)) {
    return "no value is negative and a few are very large, like a linear SNR; if so, give --unit "
           "linear";
  }
  return "";
}

void WarnOfUnits(Measurements& log) {
  std::map<std::string, std::vector<std::string_view>> files_by_problem;
  for (const LogSource& source : log.sources()) {
    if (source.samples == 0) {
      files_by_problem["no usable sample"].push_back(source.file);
      continue;
    }
    const std::string problem = DescribeUnitProblem(
        std::span(log.samples()).subspan(source.first_sample, source.samples), source);
    if (!problem.empty()) files_by_problem[problem].push_back(source.file);
  }
  for (const auto& [problem, files] : files_by_problem) {
    const std::string others =
        files.size() > 1 ? fmt::format(" and {} more", files.size() - 1) : "";
    log.Warn(fmt::format("{}{}: {}", files.front(), others, problem));
  }
  if (const auto found = log.skipped().find(kSkippedImpossible); found != log.skipped().end()) {
    log.Warn(
        fmt::format("values beyond 200 dB were skipped ({}); unless they stand for no "
                    "measurement, check --unit",
                    found->second));
  }
}

void WarnOfStuckValues(Measurements& log) {
  const std::vector<Sample>& samples = log.samples();
  const auto percent_at = [&samples](float snr_db) -> int64_t {
    const int64_t count =
        std::count_if(samples.begin(), samples.end(),
                      [snr_db](const Sample& sample) { return sample.snr_db == snr_db; });
    return count < kLeastRepeats ? 0 : 100 * count / std::ssize(samples);
  };
  const auto [lowest, highest] =
      std::minmax_element(samples.begin(), samples.end(),
                          [](const Sample& a, const Sample& b) { return a.snr_db < b.snr_db; });
  constexpr int kSuspectPercent = 20;
  if (const int64_t percent = percent_at(0); percent >= kSuspectPercent) {
    log.Warn(
        fmt::format("{}% of the values are exactly 0 dB; if that stands for no measurement, "
                    "give --missing 0",
                    percent));
  }
  if (const int64_t percent = percent_at(highest->snr_db); percent >= kSuspectPercent) {
    log.Warn(
        fmt::format("{}% of the values are stuck at a ceiling of {} dB; the receiver may be "
                    "saturated, or clip its reports",
                    percent, highest->snr_db));
  } else if (lowest->snr_db != 0 && percent_at(lowest->snr_db) >= kSuspectPercent) {
    log.Warn(
        fmt::format("{}% of the values are stuck at a floor of {} dB; if that stands for no "
                    "measurement, give --missing",
                    percent_at(lowest->snr_db), lowest->snr_db));
  }
}

void WarnOfNames(Measurements& log) {
  constexpr size_t kManyDevices = 20;
  if (log.samples().size() >= kManyDevices && log.names().all().size() == log.samples().size()) {
    log.Warn("no device has a second sample; check --device-column");
  }
  std::string rounded;
  std::vector<std::string_view> names;
  for (const auto& [id, name] : log.names().all()) {
    names.emplace_back(name);
    if (name.find("E+") != std::string::npos && name.find_first_of(".,") == 1)
      rounded = std::max(rounded, name);
  }
  if (const std::optional<std::string> warning = WarningOfLookalikes(names)) log.Warn(*warning);
  if (!rounded.empty()) {
    log.Warn(fmt::format("the device {} looks rounded by a spreadsheet, which merges devices",
                         Quoted(rounded)));
  }
}

}  // namespace

void WarnOfImplausibleValues(Measurements& log) {
  NOMA_DCHECK(!log.samples().empty());
  WarnOfUnits(log);
  WarnOfStuckValues(log);
  WarnOfNames(log);
}

}  // namespace noma
