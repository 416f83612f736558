#include "lib/offline/full_program.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "lib/offline/solver.h"
#include "lib/paper/report_check.h"
#include "lib/radio/sinr.h"

namespace noma {
namespace {

// Rows: one for each slot (one group at most), each device (its battery) and each packet (it counts
// only if its shares add up to 1). Columns: one for each packet and one for each group.
class FullProgram {
 public:
  FullProgram(CellConfig cell, const FullProgramSettings& settings)
      : cell_(std::move(cell)), settings_(settings) {}

  Status AddSlot(const SlotReport& report) {
    NOMA_RETURN_IF_ERROR(CheckReport(report, cell_));
    if (report.time.frame != time_.frame) waiting_.clear();
    time_ = report.time;
    for (const Packet& packet : report.packets) AddPacket(packet);

    senders_.clear();
    for (const ChannelReport& channel : report.channels) {
      for (size_t i = 0; i < channel.devices.size(); ++i) {
        const auto entry = waiting_.find(channel.devices[i]);
        if (entry == waiting_.end() || entry->second.packet.deadline_slot <= time_.slot) continue;
        senders_.emplace_back(entry->second).snr_db = channel.snr_db[i];
      }
    }
    std::sort(senders_.begin(), senders_.end(), [](const Sender& a, const Sender& b) {
      return std::tie(a.snr_db, a.packet.device) < std::tie(b.snr_db, b.packet.device);
    });
    ProgramColumn empty_group;
    empty_group.Add(AddRow(1), 1);
    return AddGroups(empty_group, {}, 0, 1);
  }

  FullSolution Solve() const {
    const BinarySolution found =
        SolveBinaryProgram(limits_, columns_, 1, TimeBudget(settings_.time_limit_seconds));
    FullSolution solution{.upper_bound = found.upper_bound};
    std::vector<double> row_sums(limits_.size());
    for (const int index : found.chosen.value_or(std::vector<int>())) {
      const ProgramColumn& column = columns_[index];
      if (grants_[index].empty()) continue;
      solution.grants.insert(solution.grants.end(), grants_[index].begin(), grants_[index].end());
      for (size_t i = 0; i < column.rows.size(); ++i) {
        row_sums[column.rows[i]] += column.coefficients[i];
      }
    }
    // Recounted from the shares, so that the solver's tolerance cannot add a packet. Only the
    // packets' rows have negative sums.
    solution.served = static_cast<int>(
        std::count_if(row_sums.begin(), row_sums.end(), [](double sum) { return sum <= -1; }));
    solution.upper_bound = std::max(solution.upper_bound, solution.served);
    return solution;
  }

 private:
  struct Sender {
    Packet packet;
    int packet_row = 0;
    int battery_row = 0;
    float snr_db = 0;
  };

  int AddRow(double limit) {
    limits_.push_back(limit);
    return static_cast<int>(limits_.size()) - 1;
  }

  void AddPacket(const Packet& packet) {
    const auto [battery, is_new] = battery_rows_.try_emplace(packet.device);
    if (is_new) battery->second = AddRow(cell_.device_defaults.power_levels);
    const int row = AddRow(0);
    waiting_[packet.device] = {packet, row, battery->second};
    columns_.emplace_back(ProgramColumn{.gain = 1}).Add(row, 1);
    grants_.emplace_back();
  }

  double Received(const Sender& sender, int level) const {
    const DeviceConfig& device = cell_.device_defaults;
    const double power_dbm =
        std::min(LevelPowerDbm(cell_, device, level), device.max_power_dbm.value_or(kMaxPowerDbm));
    return DbToLinear(sender.snr_db + power_dbm - cell_.reference_power_dbm);
  }

  // The part of the packet that one slot carries at this SINR.
  double Share(const Packet& packet, double sinr) const {
    const double bits =
        cell_.rb_bandwidth_hz * cell_.slot_seconds * Log2(1 + sinr * DbToLinear(kSinrToleranceDb));
    if (bits >= packet.bits) return 1;
    return settings_.packets_span_slots ? bits / packet.bits : 0;
  }

  // Adds every group that extends `group` with senders from `first` on, who see this noise rise.
  Status AddGroups(const ProgramColumn& group, const std::vector<LevelGrant>& grants, size_t first,
                   double rise) {
    constexpr size_t kMaxColumns = 200'000;
    if (std::ssize(grants) == cell_.max_group) return OkStatus();
    for (size_t i = first; i < senders_.size(); ++i) {
      const Sender& sender = senders_[i];
      double share = 0;
      // A level above one that carries the whole packet would only waste energy and interfere.
      for (int level = 1; level <= cell_.device_defaults.power_levels && share < 1; ++level) {
        const double received = Received(sender, level);
        share = Share(sender.packet, received / rise);
        if (share == 0) continue;
        if (columns_.size() >= kMaxColumns) {
          return Error(StatusCode::kResourceExhausted,
                       "the full program has over {} variables; use fewer devices, slots, frames "
                       "or levels, or smaller groups",
                       kMaxColumns);
        }
        ProgramColumn larger = group;
        larger.Add(sender.packet_row, -share);
        larger.Add(sender.battery_row, level);
        std::vector<LevelGrant> more_grants = grants;
        more_grants.push_back({time_, sender.packet.device, level});
        columns_.push_back(larger);
        grants_.push_back(more_grants);
        NOMA_RETURN_IF_ERROR(AddGroups(larger, more_grants, i + 1, rise + received));
      }
    }
    return OkStatus();
  }

  CellConfig cell_;
  FullProgramSettings settings_;

  std::vector<double> limits_;
  std::vector<ProgramColumn> columns_;
  std::vector<std::vector<LevelGrant>> grants_;  // By column; empty for a packet's.
  std::map<DeviceId, int> battery_rows_;

  SlotTime time_;
  std::map<DeviceId, Sender> waiting_;  // In the present frame.
  std::vector<Sender> senders_;         // In the present slot, weakest first.
};

}  // namespace

StatusOr<FullSolution> SolveFullProgram(const CellConfig& cell, std::span<const SlotReport> reports,
                                        const FullProgramSettings& settings) {
  NOMA_RETURN_IF_ERROR(Validate(cell.device_defaults, CellLimits()));
  if (!cell.device_defaults.battery_j || cell.resource_blocks != 1 || cell.grant_lead_slots != 0 ||
      cell.report_hold_slots != 0 || cell.sinr_margin_db != 0 || cell.min_power_dbm ||
      cell.power_step_db != 0) {
    return Invalid(
        "the full program needs the paper's cell: a battery, one resource block, and no grant "
        "lead, held reports, margin or power grid");
  }
  FullProgram program(cell, settings);
  for (const SlotReport& report : reports) NOMA_RETURN_IF_ERROR(program.AddSlot(report));
  return program.Solve();
}

}  // namespace noma
