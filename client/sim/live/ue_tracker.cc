#include "client/sim/live/ue_tracker.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "lib/base/check.h"
#include "lib/base/portable_math.h"
#include "lib/radio/units.h"
#include "lib/simulation/ue_trial.h"

namespace noma {
namespace {

// Bounds on memory and on the work of a slot, whatever the source sends.
constexpr size_t kMaxTrackedUes = 10'000;
constexpr size_t kMaxCountedUes = 200'000;
constexpr size_t kMaxListedCells = 16;
constexpr double kMaxUeBytesPerSecond = 1e9;
// A larger block holds several IP packets.
constexpr double kMaxPacketBytes = 1500;

}  // namespace

UeTracker::UeTracker(TrackingOptions options, const CellConfig& cell)
    : options_(std::move(options)), cell_(cell) {
  NOMA_DCHECK(cell.nr.has_value());
}

// The RNTI, unless a UE of another cell has it.
DeviceId UeTracker::IdOf(const UeReport& report) const {
  if (report.cell.empty() || cells_.size() < 2) return report.device;
  const DeviceId in_cell = DeviceIdOf(fmt::format("{}/{}", report.cell, report.device));
  const auto holder = ues_.find(report.device);
  const bool is_taken =
      holder != ues_.end() && !holder->second.cell.empty() && holder->second.cell != report.cell;
  return is_taken || ues_.contains(in_cell) ? in_cell : report.device;
}

void UeTracker::Add(const UeReport& report) {
  if (!report.cell.empty()) {
    if (cells_.size() < kMaxListedCells) cells_.insert(report.cell);
    if (!options_.pci.empty() && report.cell != options_.pci) return;
  }
  const DeviceId id = IdOf(report);
  auto entry = ues_.find(id);
  if (report.is_removed) {
    counted_.erase(id);
    if (entry != ues_.end()) entry->second.has_left = true;
    return;
  }
  if (entry == ues_.end()) {
    if (ues_.size() == kMaxTrackedUes) {
      ++refused_reports_;
      return;
    }
    entry = ues_.try_emplace(id).first;
  }
  TrackedUe& ue = entry->second;
  if (ue.has_left) {
    left_.insert(id);
    ue = {};
  }
  if (!report.cell.empty()) ue.cell = report.cell;
  ue.sums.has_any = true;
  // srsRAN gives 0 until the UE has reported.
  if (report.headroom_db && (ue.headroom_db || *report.headroom_db != 0)) {
    ue.headroom_db = std::clamp(*report.headroom_db, 0.0, 60.0);
  }
  if (report.snr_db) CountSample(id);
  if (report.pusch) {
    AddBlock(report, ue);
  } else if (!ue.has_blocks) {
    AddPeriodic(report, ue);
  }
  if (!times_) times_ = {report.seconds, report.seconds};
  times_ = {std::min(times_->first, report.seconds), std::max(times_->second, report.seconds)};
}

void UeTracker::CountSample(DeviceId id) {
  ++samples_;
  has_new_samples_ = true;
  if (counted_.size() == kMaxCountedUes) counted_.clear();
  if (counted_.insert(id).second) ++devices_;
}

void UeTracker::AddBlock(const UeReport& report, TrackedUe& ue) {
  const PuschUse& block = *report.pusch;
  if (!std::exchange(ue.has_blocks, true)) {
    ue.snr_db.reset();
    ue.sums = {.has_any = true};
  }
  has_traffic_ = has_new_blocks_ = true;
  widest_block_prbs_ = std::max(widest_block_prbs_, block.prbs);
  if (report.snr_db) ue.sums.snr_db.Add(*report.snr_db + LinearToDb(std::max(block.prbs, 1)));
  const int symbols = block.symbols > 0 ? block.symbols : kSymbolsPerSlot;
  ue.sums.block_prbs += static_cast<double>(block.prbs) * symbols / kSymbolsPerSlot;
  // A block that failed is sent again, and counts then.
  if (block.crc_ok && block.tbs_bytes > 0) ue.sums.block_bytes.Add(block.tbs_bytes);
}

void UeTracker::AddPeriodic(const UeReport& report, TrackedUe& ue) {
  const double elapsed_seconds = report.seconds - ue.last_report_seconds.value_or(report.seconds);
  const double seconds = elapsed_seconds > 0 ? elapsed_seconds : options_.period_seconds;
  ue.last_report_seconds = report.seconds;
  if (report.snr_db) ue.sums.snr_db.Add(*report.snr_db);
  if (report.prbs) ue.sums.prbs_per_second.Add(*report.prbs / seconds);
  if (!report.bits_per_second && !report.received_bytes && !report.buffer_bytes) return;

  has_traffic_ = true;
  // Offered bytes are the received bytes plus the growth of the UE's buffer.
  const double level_bytes = report.buffer_bytes.value_or(ue.buffer_bytes);
  const double growth_bytes = level_bytes - std::exchange(ue.buffer_bytes, level_bytes);
  const double bytes_per_second = report.bits_per_second.value_or(0) / 8 +
                                  (report.received_bytes.value_or(0) + growth_bytes) / seconds;
  ue.sums.bytes_per_second.Add(
      bytes_per_second > 0 ? std::min(bytes_per_second, kMaxUeBytesPerSecond) : 0);
}

UePeriod UeTracker::Take(double seconds) {
  NOMA_DCHECK(seconds > 0);
  UePeriod period{.seconds = seconds, .is_traffic_assumed = !has_traffic_};
  for (auto entry = ues_.begin(); entry != ues_.end();) {
    auto& [id, ue] = *entry;
    const PeriodSums sums = std::exchange(ue.sums, {});
    ue.silent_seconds = sums.has_any ? 0 : ue.silent_seconds + seconds;
    if (!sums.has_any && (ue.has_left || ue.silent_seconds >= options_.forget_seconds)) {
      left_.insert(id);
      entry = ues_.erase(entry);
      continue;
    }
    sums.snr_db.Update(ue.snr_db);
    sums.bytes_per_second.Update(ue.bytes_per_second);
    sums.prbs_per_second.Update(ue.prbs_per_second);
    sums.block_bytes.Update(ue.block_bytes);
    if (ue.has_blocks) {
      ue.bytes_per_second = std::min(sums.block_bytes.sum / seconds, kMaxUeBytesPerSecond);
      ue.prbs_per_second = sums.block_prbs / seconds;
    }
    if (ue.snr_db) period.ues.push_back(LoadOf(id, ue));
    if (ue.snr_db && ue.prbs_per_second) {
      period.gnb_prbs += *ue.prbs_per_second * seconds;
      period.gnb_bytes += ue.bytes_per_second.value_or(0) * seconds;
    }
    ++entry;
  }
  period.left.assign(left_.begin(), left_.end());
  std::ranges::sort(period.left);
  left_.clear();
  times_.reset();
  has_new_samples_ = has_new_blocks_ = false;
  return period;
}

UeLoad UeTracker::LoadOf(DeviceId id, const TrackedUe& ue) {
  (ue.headroom_db ? has_headroom_ : lacks_headroom_) = true;
  (ue.has_blocks ? has_blocks_ : lacks_blocks_) = true;
  UeLoad load{.device = id, .packet_bytes = options_.packet_bytes};
  if (ue.block_bytes) {
    const double packets = std::ceil(*ue.block_bytes / kMaxPacketBytes);
    load.packet_bytes = static_cast<int>(std::lround(*ue.block_bytes / packets));
  }
  load.bytes_per_second = has_traffic_ ? ue.bytes_per_second.value_or(0)
                                       : options_.packets_per_second * options_.packet_bytes;
  double snr_db = *ue.snr_db + ue.headroom_db.value_or(options_.headroom_db);
  if (!ue.has_blocks) {
    snr_db += LinearToDb(
        options_.measured_prbs.value_or(LeastPrbs(*ue.snr_db, ue.bytes_per_second.value_or(0))));
  }
  load.snr_db = std::clamp(static_cast<float>(snr_db), -kMaxAbsSnrDb, kMaxAbsSnrDb);
  return load;
}

// The narrowest grant that carries this rate at this SNR, if the UE sent in every uplink slot.
double UeTracker::LeastPrbs(double snr_db, double bytes_per_second) const {
  // A scheduler stays about 5 dB from Shannon's bound, and 64QAM ends at 5.5 bits.
  const double bits_per_element = std::clamp(Log2(1 + DbToLinear(snr_db - 5)), 0.1, 5.5);
  const double prbs = 8 * bytes_per_second / (bits_per_element * ElementsPerPrbSecond(cell_));
  return std::clamp<double>(prbs, 1, cell_.nr->prbs);
}

std::vector<std::string> UeTracker::Assumptions() const {
  std::vector<std::string> lines;
  if (has_headroom_) {
    lines.emplace_back(
        "Power control is undone by each UE's last headroom report: at full power it would be that "
        "much stronger.");
  }
  if (lacks_headroom_) {
    lines.push_back(fmt::format(
        "The SNRs are after power control, and the source gives no headroom{}. {} (--headroom-db). "
        "If they had more, the channels are better than here, and may differ more.",
        has_headroom_ ? " for some UEs" : "",
        options_.headroom_db == 0
            ? "The UEs count as having sent at full power"
            : fmt::format("The UEs count as having had {:g} dB to spare", options_.headroom_db)));
  }
  if (lacks_blocks_) {
    lines.push_back(fmt::format(
        "The source gives no widths, so an SNR counts as measured on {} (--measured-prbs).",
        options_.measured_prbs ? fmt::format("{:g} PRBs", *options_.measured_prbs)
                               : "the fewest PRBs that carry the UE's rate"));
  }
  if (!has_traffic_) {
    lines.push_back(fmt::format(
        "No traffic was read from the source, so each UE sends {:g} packets a second of {} bytes "
        "(--packets-per-second, --packet-bytes).",
        options_.packets_per_second, options_.packet_bytes));
  } else if (lacks_blocks_) {
    lines.push_back(fmt::format("The measured rates come as packets of {} bytes (--packet-bytes).",
                                options_.packet_bytes));
  }
  if (has_blocks_) {
    lines.emplace_back("A UE's packets have the mean size of its decoded blocks, with padding.");
  }
  lines.push_back(fmt::format(
      "For {:g} s at a time (--period-seconds), a UE keeps its mean SNR and sends evenly.",
      options_.period_seconds));
  const NrConfig& nr = *cell_.nr;
  lines.push_back(fmt::format(
      "The carrier has {} PRBs at {} kHz in {}, and a packet may wait {} slots (--prbs, "
      "--subcarrier-spacing-khz, --tdd-pattern, --delay-budget-slots).",
      nr.prbs, nr.subcarrier_spacing_khz, nr.tdd_pattern.empty() ? "FDD" : nr.tdd_pattern,
      nr.delay_budget_slots));
  if (widest_block_prbs_ > nr.prbs) {
    lines.push_back(fmt::format("That carrier is too narrow: the gNB granted {} PRBs at once.",
                                widest_block_prbs_));
  }
  if (cells_.size() > 1 && options_.pci.empty()) {
    lines.push_back(fmt::format("The UEs of the cells {} share one carrier; --pci picks a cell.",
                                fmt::join(cells_, ", ")));
  }
  if (cells_.empty() && !options_.pci.empty()) {
    lines.emplace_back("The source names no cells, so --pci has left out no UE.");
  }
  if (refused_reports_ > 0) {
    lines.push_back(fmt::format("{} reports were left out, since {} UEs were present already.",
                                refused_reports_, kMaxTrackedUes));
  }
  return lines;
}

Status UeTracker::CheckPci() const {
  if (samples_ > 0 || options_.pci.empty() || cells_.empty() || cells_.contains(options_.pci)) {
    return OkStatus();
  }
  return Invalid("--pci is {}, but the source has only {}", options_.pci, fmt::join(cells_, ", "));
}

}  // namespace noma
