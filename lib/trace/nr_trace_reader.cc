#include "lib/trace/nr_trace_reader.h"

#include <tuple>

#include <absl/container/flat_hash_map.h>

#include "lib/trace/nr_trace_table.h"
#include "lib/trace/rows_in_order.h"
#include "lib/trace/setting_line.h"

namespace noma {
namespace {

// What the first pass finds.
struct NrFirstPass {
  SettingValues settings;
  RowSurvey order;
  std::optional<std::string> encoding_warning;
};

StatusOr<NrFirstPass> MakeNrFirstPass(TextFile& file) {
  NrFirstPass pass;
  const auto on_comment = [&](std::string_view line) {
    return ReadSettingLine(line, pass.settings, TraceKind::kNr);
  };
  NOMA_ASSIGN_OR_RETURN(NrTraceTable table, NrTraceTable::Open(file, on_comment));
  for (RowPosition row;;) {
    NOMA_ASSIGN_OR_RETURN(const bool has_row, table.Next());
    if (!has_row) break;
    NOMA_RETURN_IF_ERROR(table.ReadTime(row));
    pass.order.Add(row, table.TextOf(SlotTable::kDevice));
  }
  pass.encoding_warning = table.table().encoding_warning();
  return pass;
}

class CsvNrTraceReader final : public NrTraceReader {
 public:
  CsvNrTraceReader(std::unique_ptr<TextFile> file, NrTraceTable table, NrFirstPass pass,
                   NrSetup setup, bool has_recorded_settings)
      : file_(std::move(file)),
        table_(std::move(table)),
        pass_(std::move(pass)),
        setup_(std::move(setup)),
        has_recorded_settings_(has_recorded_settings) {}

  // Sorting by device too makes the result independent of the order of the rows.
  Status Start() {
    return rows_.Start([](const NrTraceRow& a, const NrTraceRow& b) {
      return std::tie(a.time, a.device, a.line) < std::tie(b.time, b.device, b.line);
    });
  }

  StatusOr<bool> Next(NrReport& report) override {
    if (!rows_.has_row()) return false;
    report.Reset(rows_.row().time);
    ++reports_;
    while (rows_.has_row() && rows_.row().time == report.time) {
      NOMA_RETURN_IF_ERROR(AddRow(rows_.row(), report));
      NOMA_RETURN_IF_ERROR(rows_.Advance());
    }
    report.ends_frame = !rows_.has_row() || rows_.row().time.frame != report.time.frame;
    return true;
  }

  double progress() const override { return rows_.progress(); }
  const NrSetup& setup() const override { return setup_; }
  bool replays_feedback() const override {
    return table_.has_crc_results() && has_recorded_settings_;
  }
  const DeviceNames& names() const override { return names_; }

  std::vector<std::string> warnings() const override {
    std::vector<std::string> warnings = pass_.order.Warnings(*file_);
    if (pass_.encoding_warning) warnings.push_back(*pass_.encoding_warning);
    if (table_.has_crc_results() && !has_recorded_settings_) {
      warnings.push_back(file_->name() +
                         ": its CRC results are left out and a simulated receiver takes their "
                         "place, since they were on the grants of a cell with other settings");
    }
    return warnings;
  }

 private:
  // For each item that a device may have only once in a slot, the last report that had it.
  struct LastReports {
    int64_t snr = 0;
    int64_t buffer = 0;
    int64_t settings = 0;
  };

  Status AddRow(const NrTraceRow& row, NrReport& report) {
    if (row.snr_db) {
      NOMA_RETURN_IF_ERROR(CheckOnce(row, &LastReports::snr, "snr_db"));
      report.channels.Add(row.device, *row.snr_db);
    }
    if (row.buffer_bytes) {
      NOMA_RETURN_IF_ERROR(CheckOnce(row, &LastReports::buffer, "buffer_bytes"));
      report.buffers.Add(row.device, *row.buffer_bytes);
    }
    if (row.settings != DeviceSettings()) {
      NOMA_RETURN_IF_ERROR(CheckOnce(row, &LastReports::settings, "row of settings"));
      report.updates.push_back({row.device, row.settings});
    }
    if (row.packet_bytes > 0) report.arrivals.Add(row.device, row.packet_bytes);
    if (row.crc_time && replays_feedback()) {
      report.feedback.push_back({row.device, *row.crc_time, row.crc_ok});
    }
    return OkStatus();
  }

  Status CheckOnce(const NrTraceRow& row, int64_t LastReports::*last, std::string_view what) {
    if (std::exchange(last_reports_[row.device].*last, reports_) != reports_) return OkStatus();
    return Invalid("{}: device {} has a second {} in frame {} slot {}", file_->Place(row.line),
                   Quoted(names_.NameOf(row.device)), what, row.time.frame, row.time.slot);
  }

  std::unique_ptr<TextFile> file_;
  NrTraceTable table_;
  NrFirstPass pass_;
  NrSetup setup_;
  bool has_recorded_settings_;
  DeviceNames names_;
  RowsInOrder<NrTraceRow> rows_{*file_, table_, pass_.order, [this](NrTraceRow& row) {
                                  return table_.Read(setup_.cell, names_, row);
                                }};
  int64_t reports_ = 0;
  absl::flat_hash_map<DeviceId, LastReports> last_reports_;
};

}  // namespace

StatusOr<std::unique_ptr<NrTraceReader>> NrTraceReader::Open(std::unique_ptr<TextFile> file,
                                                             const SettingValues& overrides) {
  NOMA_ASSIGN_OR_RETURN(NrFirstPass pass, MakeNrFirstPass(*file));
  NrSetup recorded;
  NOMA_RETURN_IF_ERROR(At(file->name(), ApplySettings(pass.settings, recorded)));
  NrSetup setup = recorded;
  NOMA_RETURN_IF_ERROR(At(file->name(), ApplySettings(overrides, setup)));
  NOMA_RETURN_IF_ERROR(At(file->name(), Validate(setup)));
  NOMA_ASSIGN_OR_RETURN(NrTraceTable table, NrTraceTable::Open(*file));
  auto reader = std::make_unique<CsvNrTraceReader>(std::move(file), std::move(table),
                                                   std::move(pass), setup, setup == recorded);
  NOMA_RETURN_IF_ERROR(reader->Start());
  return reader;
}

}  // namespace noma
