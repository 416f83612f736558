#include "lib/import/log_reader.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "lib/import/log_formats.h"
#include "lib/import/plausibility.h"
#include "lib/trace/table/cells.h"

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

// Whether the first thing after any comment is an object, with no table below it as in K7.
bool StartsLikeJson(std::string_view text) {
  constexpr std::string_view kFiller = " \t\r\n[\xef\xbb\xbf";
  const auto drop_until = [&text](size_t position) {
    text.remove_prefix(std::min(position, text.size()));
  };
  drop_until(text.find_first_not_of(kFiller));
  while (text.starts_with("//") || text.starts_with('#') || text.starts_with('`')) {
    drop_until(text.find_first_of("\r\n"));
    drop_until(text.find_first_not_of(kFiller));
  }
  return text.starts_with('{') && (text.find("\"ue_list\"") != std::string_view::npos ||
                                   LowerCase(text).find("rssi") == std::string::npos);
}

// Control bytes other than those of line ends, colours and padding are a tenth of random data.
bool LooksBinary(std::string_view text) {
  const auto is_odd = [](char c) {
    return c > 0 && c < ' ' && c != '\033' && (c < '\t' || c > '\r');
  };
  return std::count_if(text.begin(), text.end(), is_odd) > std::ssize(text) / 50;
}

StatusOr<Recognition> ReadLog(const LogPath& path, const std::string& device,
                              const LogOptions& options, Measurements& log,
                              const std::function<void(double)>& on_progress) {
  constexpr size_t kPeekBytes = 4 << 20;
  const StatusOr<std::unique_ptr<TextFile>> text = TextFile::Open(path.path, options.encoding);
  if (!text.ok()) return Status(StatusCode::kNotFound, text.status().message());
  std::string start;
  // The reader will meet an error again, and give its line.
  while (start.size() < kPeekBytes && (*text)->Read(start).value_or(false)) {
  }
  if (LooksBinary(start)) return Error(StatusCode::kNotFound, "{}: is not text", (*text)->name());
  (*text)->OnProgress(on_progress);

  const LogFile file{**text, device, path.is_in_folder};
  if (StartsLikeJson(start)) return ReadSrsranLog(file, options, log);
  const bool is_oai = start.find(": ulsch_rounds") != std::string::npos ||
                      start.find(" Frame.Slot ") != std::string::npos;
  return is_oai ? ReadOaiLog(file, options, log) : ReadTableLog(file, options, log);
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
  Measurements log;
  const std::vector<std::string> devices = DeviceNamesOfFiles(paths);
  for (size_t i = 0; i < paths.size(); ++i) {
    StatusOr<Recognition> recognition =
        ReadLog(paths[i], devices[i], options, log, [&](double part) {
          if (on_progress) on_progress((static_cast<double>(i) + part) / paths.size());
        });
    if (recognition.ok()) {
      log.FinishFile(paths[i].path.string(), *std::move(recognition));
    } else if (paths[i].is_in_folder && absl::IsNotFound(recognition.status())) {
      log.Warn("passed over " + MessageOf(recognition.status()));
    } else {
      return recognition.status();
    }
  }
  if (log.samples().empty()) return NoSamples(log);
  WarnOfImplausibleValues(log);
  return log;
}

}  // namespace noma
