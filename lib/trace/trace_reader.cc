#include "lib/trace/trace_reader.h"

#include <algorithm>
#include <bitset>
#include <tuple>

#include "lib/base/text.h"
#include "lib/trace/rows_in_order.h"
#include "lib/trace/setting_line.h"
#include "lib/trace/trace_table.h"

namespace noma {
namespace {

// What the first pass finds.
struct FirstPass {
  SettingValues settings;
  int resource_blocks = 1;
  RowSurvey order;
  std::optional<std::string> encoding_warning;
};

StatusOr<FirstPass> MakeFirstPass(TextFile& file) {
  FirstPass pass;
  const auto on_comment = [&](std::string_view line) {
    return ReadSettingLine(line, pass.settings);
  };
  NOMA_ASSIGN_OR_RETURN(TraceTable table, TraceTable::Open(file, on_comment));
  for (TraceRow row;;) {
    NOMA_ASSIGN_OR_RETURN(const bool has_row, table.Next());
    if (!has_row) break;
    NOMA_RETURN_IF_ERROR(table.ReadPosition(row));
    pass.resource_blocks = std::max(pass.resource_blocks, row.rb.value_or(0) + 1);
    pass.order.Add(row, table.TextOf(SlotTable::kDevice));
  }
  pass.encoding_warning = table.table().encoding_warning();
  return pass;
}

StatusOr<CellConfig> ConfigOf(const FirstPass& pass, const SettingValues& overrides) {
  CellConfig config{.resource_blocks = pass.resource_blocks};
  NOMA_RETURN_IF_ERROR(ApplySettings(pass.settings, config));
  NOMA_RETURN_IF_ERROR(ApplySettings(overrides, config));
  CellConfig with_default_policy = config;
  with_default_policy.policy = CellConfig().policy;
  NOMA_RETURN_IF_ERROR(Validate(with_default_policy, CellLimits()));
  return config;
}

// Whether the overrides leave the cell as the trace describes it.
bool HasRecordedSettings(const FirstPass& pass, const CellConfig& config) {
  const StatusOr<CellConfig> recorded = ConfigOf(pass, {});
  return recorded.ok() && *recorded == config;
}

class CsvTraceReader final : public TraceReader {
 public:
  CsvTraceReader(std::unique_ptr<TextFile> file, TraceTable table, FirstPass pass,
                 CellConfig config)
      : file_(std::move(file)),
        table_(std::move(table)),
        pass_(std::move(pass)),
        config_(std::move(config)) {}

  // Sorting by device too makes the result independent of the order of the rows.
  Status Start() {
    return rows_.Start([](const TraceRow& a, const TraceRow& b) {
      return std::tie(a.time, a.rb, a.device, a.line) < std::tie(b.time, b.rb, b.device, b.line);
    });
  }

  StatusOr<bool> Next(SlotReport& report) override {
    if (!rows_.has_row()) return false;
    report.time = row_.time;
    report.packets.clear();
    report.feedback.clear();
    std::fill(channel_of_block_.begin(), channel_of_block_.end(), -1);
    channels_in_use_ = 0;
    while (rows_.has_row() && row_.time == report.time) {
      NOMA_RETURN_IF_ERROR(AddRow(report));
      NOMA_RETURN_IF_ERROR(rows_.Advance());
    }
    report.channels.resize(channels_in_use_);
    report.ends_frame = !rows_.has_row() || row_.time.frame != report.time.frame;
    return true;
  }

  const CellConfig& config() const override { return config_; }
  const DeviceNames& names() const override { return names_; }

  std::vector<std::string> warnings() const override {
    std::vector<std::string> warnings = pass_.order.Warnings(*file_);
    if (pass_.encoding_warning) warnings.push_back(*pass_.encoding_warning);
    if (table_.has_failures() && !has_recorded_settings_) {
      warnings.push_back(file_->name() +
                         ": any decode failures in it are left out, since they were on the grants "
                         "of a cell with other settings");
    }
    return warnings;
  }

  double progress() const override { return rows_.progress(); }

 private:
  // Each resource block, and "all of them" at index 0.
  static constexpr size_t kBlockIndices = CellLimits().resource_blocks + 1;

  // Enough to notice a row that repeats an earlier one.
  struct DeviceHistory {
    std::optional<FrameNumber> last_packet_frame;
    SlotTime last_report;
    std::bitset<kBlockIndices> reported_blocks;
  };

  Status AddRow(SlotReport& report) {
    if (row_.failed_slot && has_recorded_settings_) {
      report.feedback.push_back(
          {row_.device, {row_.time.frame, *row_.failed_slot}, /*decoded=*/false, row_.power_dbm});
    }
    if (!row_.snr_db && row_.bits == 0) return OkStatus();
    DeviceHistory& history = histories_[row_.device];
    if (row_.bits > 0) {
      if (history.last_packet_frame == row_.time.frame) {
        return Repeated(fmt::format("packet in frame {}", row_.time.frame));
      }
      history.last_packet_frame = row_.time.frame;
      report.packets.push_back({row_.device, row_.bits, row_.deadline_slot, row_.power_dbm});
    }
    if (!row_.snr_db) return OkStatus();

    const size_t block = row_.rb.value_or(-1) + 1;
    if (history.last_report != row_.time) history.reported_blocks.reset();
    if (history.reported_blocks[block]) {
      return Repeated(fmt::format("snr_db in frame {} slot {}", row_.time.frame, row_.time.slot));
    }
    history.last_report = row_.time;
    history.reported_blocks[block] = true;
    ChannelReport& channel = ChannelFor(block, report);
    channel.devices.push_back(row_.device);
    channel.snr_db.push_back(*row_.snr_db);
    return OkStatus();
  }

  // Reuses the memory of the caller's last report.
  ChannelReport& ChannelFor(size_t block, SlotReport& report) {
    int& index = channel_of_block_[block];
    if (index >= 0) return report.channels[index];
    index = channels_in_use_++;
    if (index == std::ssize(report.channels)) report.channels.emplace_back();
    ChannelReport& channel = report.channels[index];
    channel.rb = row_.rb;
    channel.devices.clear();
    channel.snr_db.clear();
    return channel;
  }

  Status Repeated(std::string_view what) const {
    return Invalid("{}: device {} has a second {}", file_->Place(row_.line),
                   Quoted(names_.NameOf(row_.device)), what);
  }

  std::unique_ptr<TextFile> file_;
  TraceTable table_;
  FirstPass pass_;
  CellConfig config_;
  bool has_recorded_settings_ = HasRecordedSettings(pass_, config_);
  DeviceNames names_;
  RowsInOrder<TraceRow> rows_{*file_, table_, pass_.order,
                              [this](TraceRow& row) { return table_.Read(config_, names_, row); }};
  const TraceRow& row_ = rows_.row();  // The first row not yet in a report.

  absl::flat_hash_map<DeviceId, DeviceHistory> histories_;
  std::vector<int> channel_of_block_ = std::vector<int>(config_.resource_blocks + 1);
  int channels_in_use_ = 0;
};

}  // namespace

StatusOr<std::unique_ptr<TraceReader>> TraceReader::Open(const std::filesystem::path& path,
                                                         const SettingValues& overrides,
                                                         const std::string& encoding) {
  NOMA_ASSIGN_OR_RETURN(auto file, TextFile::Open(path, encoding));
  return Open(std::move(file), overrides);
}

StatusOr<std::unique_ptr<TraceReader>> TraceReader::Open(std::unique_ptr<TextFile> file,
                                                         const SettingValues& overrides) {
  NOMA_ASSIGN_OR_RETURN(FirstPass pass, MakeFirstPass(*file));
  StatusOr<CellConfig> config = ConfigOf(pass, overrides);
  if (!config.ok()) return At(file->name(), config.status());
  NOMA_ASSIGN_OR_RETURN(TraceTable table, TraceTable::Open(*file));
  auto reader = std::make_unique<CsvTraceReader>(std::move(file), std::move(table), std::move(pass),
                                                 *std::move(config));
  NOMA_RETURN_IF_ERROR(reader->Start());
  return reader;
}

}  // namespace noma
