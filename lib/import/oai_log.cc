// Among its other output, the gNB prints a block like this every 128 frames:
//
//   [NR_MAC] Frame.Slot 384.0
//   UE RNTI 4a1c CU-UE-ID 1 in-sync PH 40 dB ...
//   UE 4a1c: ulsch_rounds 890/12/1/0, ... NPRB 5 SNR 22.0 dB
#include <algorithm>
#include <vector>

#include "lib/base/text.h"
#include "lib/import/log_formats.h"
#include "lib/import/log_values.h"
#include "lib/trace/table/cells.h"
#include "lib/trace/table/line_reader.h"

namespace noma {
namespace {

constexpr int kRadioFrameWrap = 1024;
constexpr int kRadioFramesPerBlock = 128;
constexpr double kRadioFrameSeconds = 0.01;

class OaiLog {
 public:
  OaiLog(TextFile& file, const LogOptions& options, ChannelScale scale, Measurements& log)
      : lines_(file), options_(options), scale_(std::move(scale)), log_(log) {}

  Status Read() {
    while (true) {
      NOMA_ASSIGN_OR_RETURN(const bool has_line, lines_.Next());
      if (!has_line) return OkStatus();
      SplitWords();
      if (const Status status = TakeLine(); !status.ok()) return At(lines_.place(), status);
    }
  }

 private:
  struct Ue {
    bool is_out_of_sync = false;
    int64_t last_block = -1;
  };

  void SplitWords() {
    words_.clear();
    for (std::string_view rest = Trim(lines_.line()); !rest.empty();) {
      const size_t length = std::min(rest.find_first_of(" \t\xc2", 1), rest.size());
      words_.push_back(rest.substr(0, length));
      rest = Trim(rest.substr(length));
    }
  }

  bool Has(std::string_view word) const {
    return std::find(words_.begin(), words_.end(), word) != words_.end();
  }

  // Without a trailing colon or comma; empty if there is none.
  std::string_view WordBeside(std::string_view word, int offset) const {
    const auto found = std::find(words_.begin(), words_.end(), word);
    const ptrdiff_t index = found - words_.begin() + offset;
    if (found == words_.end() || index < 0 || index >= std::ssize(words_)) return {};
    return words_[index].substr(0, words_[index].find_last_not_of(":,") + 1);
  }

  Status TakeLine() {
    if (const std::string_view time = WordBeside("Frame.Slot", 1); !time.empty()) {
      // Another thread's output can garble the line; the next block then makes up for it.
      int frame = 0;
      if (Parse(time.substr(0, time.find('.')), frame).ok() && frame >= 0 &&
          frame < kRadioFrameWrap) {
        frames_ += (frame - frames_ % kRadioFrameWrap + kRadioFrameWrap) % kRadioFrameWrap;
        ++block_;
      }
    }
    if (Has("in-sync") || Has("out-of-sync")) {
      NOMA_ASSIGN_OR_RETURN(Ue* const ue, UeNamed(WordBeside("RNTI", 1)));
      ue->is_out_of_sync = Has("out-of-sync");
    }
    return Has("ulsch_rounds") ? TakeUplinkLine() : OkStatus();
  }

  StatusOr<Ue*> UeNamed(std::string_view rnti) {
    constexpr size_t kMaxUes = 1 << 20;
    if (ues_.size() == kMaxUes) return Invalid("more than {} RNTIs", kMaxUes);
    return &ues_[DeviceIdOf(rnti)];
  }

  Status TakeUplinkLine() {
    const std::string_view rnti = WordBeside("ulsch_rounds", -1);
    NOMA_ASSIGN_OR_RETURN(Ue* const ue, UeNamed(rnti));
    if (ue->last_block == block_) {
      frames_ += kRadioFramesPerBlock;
      ++block_;
      log_.Assume("1.28 s between blocks of statistics that have no Frame.Slot line");
    }
    ue->last_block = block_;

    if (const std::string reason = ReasonToSkip(rnti, *ue); !reason.empty()) {
      log_.Skip(reason);
      return OkStatus();
    }
    const StatusOr<std::optional<double>> snr_db = scale_.SnrDb(WordBeside("SNR", 1), log_);
    if (!snr_db.ok()) log_.Skip(kGarbled);
    if (!snr_db.ok() || !*snr_db) return OkStatus();
    return log_.Add({kRadioFrameSeconds * static_cast<double>(frames_), rnti, **snr_db});
  }

  std::string ReasonToSkip(std::string_view rnti, const Ue& ue) const {
    if (!WordBeside("ulsch_rounds", -2).ends_with("UE")) {
      return std::string(kGarbled);
    }
    for (const RowFilter& filter : options_.filters) {
      if (!filter.Keeps(rnti)) return filter.SkipReason();
    }
    if (ue.is_out_of_sync) return "the UE is out of sync, so its SNR is stale";
    const bool may_lack_digits = !lines_.is_terminated() && WordBeside("SNR", 2).empty();
    return may_lack_digits ? std::string(kSkippedCutShort) : "";
  }

  static constexpr std::string_view kGarbled = "a garbled line";

  LineReader lines_;
  const LogOptions& options_;
  ChannelScale scale_;
  Measurements& log_;
  std::vector<std::string_view> words_;
  absl::flat_hash_map<DeviceId, Ue> ues_;
  int64_t frames_ = 0;  // Unwrapped.
  int64_t block_ = 0;
};

}  // namespace

StatusOr<Recognition> ReadOaiLog(const LogFile& file, const LogOptions& options,
                                 Measurements& log) {
  const auto is_on_rnti = [](const RowFilter& filter) { return KeyOf(filter.column) == "rnti"; };
  if (!options.time_column.empty() || !options.device_column.empty() ||
      !options.snr_columns.empty() || !options.buffer_column.empty() ||
      !std::all_of(options.filters.begin(), options.filters.end(), is_on_rnti)) {
    return Error(
        StatusCode::kNotFound,
        "{}: an OpenAirInterface log has no columns to choose; only --where rnti=X applies",
        file.text.name());
  }
  const StatusOr<ChannelScale> scale =
      ChannelScale::Create("SNR", ChannelUnit::kDb, options, {.point = true});
  if (!scale.ok()) return At(file.text.name(), scale.status());
  NOMA_RETURN_IF_ERROR(OaiLog(file.text, options, *scale, log).Read());
  return Recognition{"OpenAirInterface MAC statistics", "Frame.Slot", "RNTI",
                     "SNR on ulsch_rounds lines, " + scale->Describe(), scale->unit()};
}

}  // namespace noma
