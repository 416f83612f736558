// Records cells' reports as traces that replay to the same grants. Formatting and writing happen on
// a thread of its own; a slot pays only for a copy of its report.
#pragma once

#include <atomic>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "lib/cell/config.h"
#include "lib/cell/messages.h"
#include "server/storage/mailbox.h"

namespace noma {

struct RecorderOptions {
  std::filesystem::path directory;
  std::vector<std::string> cells;  // All of them if empty.
  uint64_t max_bytes = 1 << 30;    // For all the traces in the directory together.
};

class Recorder {
 public:
  // One file: one cell under one configuration.
  struct Recording;

  static StatusOr<std::unique_ptr<Recorder>> Create(RecorderOptions options);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder();

  // Null if the cell is not to be recorded.
  std::shared_ptr<Recording> Start(const std::string& cell, const CellConfig& config) const;

  // `powers_dbm` are the powers with which the report's packets entered the cell. Takes no lock.
  void Record(const std::shared_ptr<Recording>& recording, const SlotReport& report,
              std::span<const float> powers_dbm);

 private:
  struct Entry {
    std::shared_ptr<Recording> recording;
    SlotReport report;
    size_t bytes;
  };

  Recorder(RecorderOptions options, uint64_t used_bytes);
  void Run();
  Status Write(Recording& recording, const SlotReport& report);

  const RecorderOptions options_;
  uint64_t used_bytes_;
  Mailbox<Entry> mailbox_;
  std::atomic<size_t> backlog_bytes_ = 0;
  std::atomic<bool> is_stopping_ = false;
  std::thread thread_;
};

}  // namespace noma
