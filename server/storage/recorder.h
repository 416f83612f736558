// Records cells' reports as traces that replay to the same grants. It formats and writes them on
// its own thread; the slot path only copies the report.
#pragma once

#include <atomic>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <variant>
#include <vector>

#include "lib/cell/config.h"
#include "lib/cell/messages.h"
#include "lib/nr/messages.h"
#include "server/defaults.h"
#include "server/storage/mpsc_queue.h"

namespace noma {

struct RecorderOptions {
  std::filesystem::path directory;
  std::vector<std::string> cells;                   // All of them if empty.
  uint64_t max_bytes = kDefaultRecordMaxMib << 20;  // For all the traces in the directory together.
};

class Recorder {
 public:
  // One trace file, which covers one cell under one configuration.
  struct Recording;
  using Report = std::variant<SlotReport, NrReport>;

  static StatusOr<std::unique_ptr<Recorder>> Create(RecorderOptions options);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder();

  // Returns null if the cell is not to be recorded.
  std::shared_ptr<Recording> Start(const std::string& cell, const CellConfig& config) const;

  // Lock-free. Returns false once the recording has ended; do not call it again after that.
  bool Record(const std::shared_ptr<Recording>& recording, Report report);

 private:
  struct Entry {
    std::shared_ptr<Recording> recording;
    std::optional<Report> report;  // Absent if it was dropped because of the backlog.
    size_t bytes = 0;
  };

  Recorder(RecorderOptions options, uint64_t used_bytes);
  void Run();
  Status Write(Recording& recording, const Report& report);

  const RecorderOptions options_;
  uint64_t used_bytes_;
  MpscQueue<Entry> queue_;
  std::atomic<size_t> backlog_bytes_ = 0;
  std::atomic<bool> is_stopping_ = false;
  std::thread thread_;
};

}  // namespace noma
