#include "lib/import/log_reader.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include <re2/re2.h>

#include "lib/import/file_readers.h"
#include "lib/import/plausibility.h"
#include "lib/import/re2_text.h"
#include "lib/trace/table/fields.h"

namespace noma {
namespace {

namespace fs = std::filesystem;

StatusOr<std::vector<fs::path>> FilesBelow(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    std::error_code broken_link;
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file(broken_link)) {
      files.push_back(entry->path());
    }
  }
  if (error) return Invalid("{}: cannot list: {}", folder.string(), error.message());
  if (files.empty()) return Invalid("{}: the folder has no files", folder.string());
  std::sort(files.begin(), files.end());
  return files;
}

fs::path WithoutExtensions(fs::path path) {
  if (LowerCase(path.extension().string()) == ".gz") path.replace_extension();
  return path.replace_extension();
}

// The stem of each file. Where stems repeat, the path from the folder that holds all the files, as
// in ue1/metrics and ue2/metrics.
std::vector<std::string> DeviceNamesOfFiles(const std::vector<LogPath>& paths) {
  std::map<fs::path, int> uses;
  fs::path common = paths.empty() ? "" : paths.front().path.parent_path();
  for (const LogPath& log : paths) {
    ++uses[WithoutExtensions(log.path).filename()];
    const auto end =
        std::mismatch(common.begin(), common.end(), log.path.begin(), log.path.end()).first;
    common = std::accumulate(common.begin(), end, fs::path(), std::divides());
  }
  std::vector<std::string> names;
  for (const LogPath& log : paths) {
    const fs::path path = WithoutExtensions(log.path);
    const fs::path from_common = common.empty() ? path : path.lexically_relative(common);
    names.push_back(uses[path.filename()] == 1 ? path.filename() : from_common);
  }
  return names;
}

// Whether the first thing after any comment is an object.
bool StartsLikeJson(std::string_view text) {
  static const RE2 kStart(R"(^(?:[\s\[\xef\xbb\xbf]|(?://|#|`)[^\r\n]*[\r\n])*\{)", RE2::Latin1);
  return RE2::PartialMatch(Re2Text(text), kStart);
}

// In random data, about a tenth of the bytes are control bytes other than whitespace, ESC and NUL.
bool LooksBinary(std::string_view text) {
  const auto is_odd = [](char c) {
    return c > 0 && c < ' ' && c != '\033' && (c < '\t' || c > '\r');
  };
  return std::count_if(text.begin(), text.end(), is_odd) > std::ssize(text) / 50;
}

FileResult ReadAs(const LogFormat& format, const LogFile& file, const LogOptions& options,
                  Measurements& log) {
  if (format.syntax == Syntax::kJson) return ReadJsonLog(format, file, options, log);
  if (format.syntax == Syntax::kVectors) return ReadVectorLog(format, file, options, log);
  if (format.syntax == Syntax::kNumpy) return ReadNumpyLog(format, file, options, log);
  return ReadLineLog(format, file, options, log);
}

// Tries each format whose signature is in `start`, and then tables. If all fail, the error is that
// of the most likely format.
StatusOr<Recognition> Recognise(const LogFile& file, std::string_view start,
                                const LogOptions& options, Measurements& log) {
  const std::string& name = file.text.name();
  const auto is_conclusive = [](const FileResult& result) {
    return result.ok() ? result->has_value() : !absl::IsNotFound(result.status());
  };
  const auto outcome = [](FileResult& result) -> StatusOr<Recognition> {
    if (result.ok()) return **std::move(result);
    return result.status();
  };
  const bool is_binary = LooksBinary(start);
  const LogFormat* likeliest = nullptr;
  Status failure;
  for (const LogFormat& format : LogFormats()) {
    if ((is_binary && format.syntax != Syntax::kNumpy) || !HasSignature(format, start)) continue;
    FileResult result = ReadAs(format, file, options, log);
    if (is_conclusive(result) || format.syntax == Syntax::kNumpy) return outcome(result);
    if (likeliest != nullptr) continue;
    likeliest = &format;
    failure = result.status();
  }
  if (is_binary) return Error(StatusCode::kNotFound, "{}: is not text", name);
  FileResult table = ReadTableLog(file, options, log);
  if (is_conclusive(table)) return outcome(table);
  if (likeliest != nullptr) {
    NOMA_RETURN_IF_ERROR(failure);
    LogFormat lacking = *likeliest;
    if (!options.snr_columns.empty()) lacking.needs = options.snr_columns.front();
    log.Warn(fmt::format("{}: {}", name, DescribeLack(lacking)));
    return Recognition{std::string(lacking.name)};
  }
  if (FileResult matrix = ReadMatrixLog(file, options, log); !matrix.ok() || *matrix) {
    return outcome(matrix);
  }
  if (StartsLikeJson(start) && LowerCase(start).find("mean_rssi") == std::string::npos) {
    NOMA_RETURN_IF_ERROR(ReadAs(LogFormats().front(), file, options, log).status());
    return Error(StatusCode::kNotFound,
                 "{}: is JSON, but has no ue_list as srsRAN's metrics have, and no rxInfo or "
                 "uplink_message as LoRaWAN's events have",
                 name);
  }
  NOMA_RETURN_IF_ERROR(table.status());
  if (start.empty()) return Error(StatusCode::kNotFound, "{}: is empty", name);
  return Error(
      StatusCode::kNotFound,
      "{}: is text, but has no table with rows of SNRs, and none of the lines that srsRAN or "
      "OpenAirInterface write about a UE",
      name);
}

StatusOr<Recognition> ReadLog(const fs::path& path, const std::string& device, bool is_optional,
                              const LogOptions& options, Measurements& log,
                              const std::function<void(double)>& on_progress) {
  constexpr size_t kPeekBytes = 4 << 20;
  const StatusOr<std::unique_ptr<TextFile>> text = TextFile::Open(path, options.encoding);
  if (!text.ok()) return Status(StatusCode::kNotFound, text.status().message());
  std::string start;
  // A read error is ignored here; the reader gets it again and reports its line.
  while (start.size() < kPeekBytes && (*text)->Read(start).value_or(false)) {
  }
  (*text)->OnProgress(on_progress);
  return Recognise({**text, device, is_optional}, start, options, log);
}

StatusOr<Measurements> ReadEach(const std::vector<LogPath>& paths, bool is_strict,
                                const LogOptions& options,
                                const std::function<void(double)>& on_progress) {
  Measurements log;
  const std::vector<std::string> devices = DeviceNamesOfFiles(paths);
  for (size_t i = 0; i < paths.size(); ++i) {
    StatusOr<Recognition> recognition =
        ReadLog(paths[i].path, devices[i], is_strict && paths[i].is_in_folder, options, log,
                [&](double part) {
                  if (on_progress) on_progress((static_cast<double>(i) + part) / paths.size());
                });
    if (recognition.ok()) {
      NOMA_RETURN_IF_ERROR(
          log.FinishFile(paths[i].path.string(), *std::move(recognition), devices[i]));
    } else if (paths[i].is_in_folder && absl::IsNotFound(recognition.status())) {
      log.Warn("skipped " + MessageOf(recognition.status()));
    } else {
      return recognition.status();
    }
  }
  return log;
}

Status NoSamples(const Measurements& log) {
  std::string message = "found no usable sample";
  if (log.sources().size() == 1) message = log.sources().front().file + ": " + message;
  for (const auto& [reason, count] : log.skipped()) {
    message += fmt::format("\n  skipped {}: {}", count, reason);
  }
  for (const std::string& warning : log.warnings()) message += "\n  " + warning;
  return Invalid("{}", message);
}

}  // namespace

StatusOr<std::vector<LogPath>> ListLogs(const std::vector<std::string>& files_and_folders) {
  std::vector<LogPath> paths;
  std::set<fs::path> seen;
  const auto add = [&](const fs::path& path, bool is_in_folder) {
    std::error_code error;
    const fs::path real = fs::canonical(path, error);
    if (seen.insert(error ? path : real).second) paths.push_back({path, is_in_folder});
  };
  for (const std::string& name : files_and_folders) {
    if (std::error_code error; !fs::is_directory(name, error)) {
      add(name, false);
      continue;
    }
    NOMA_ASSIGN_OR_RETURN(const std::vector<fs::path> files, FilesBelow(name));
    for (const fs::path& file : files) add(file, true);
  }
  return paths;
}

StatusOr<Measurements> ReadLogs(const std::vector<LogPath>& paths, const LogOptions& options,
                                const std::function<void(double)>& on_progress) {
  NOMA_ASSIGN_OR_RETURN(Measurements log,
                        ReadEach(paths, /*is_strict=*/true, options, on_progress));
  // If the folders have only downlink logs or logs without timestamps, use those.
  if (log.samples().empty() && std::ranges::all_of(paths, &LogPath::is_in_folder)) {
    NOMA_ASSIGN_OR_RETURN(log, ReadEach(paths, /*is_strict=*/false, options, on_progress));
  }
  if (log.samples().empty()) return NoSamples(log);
  WarnOfImplausibleValues(log);
  return log;
}

}  // namespace noma
