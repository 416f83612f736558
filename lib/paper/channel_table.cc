#include "lib/paper/channel_table.h"

#include <algorithm>
#include <utility>

#include "lib/base/check.h"
#include "lib/radio/units.h"

namespace noma {

void ChannelTable::Reset(int resource_blocks, int hold_slots) {
  RememberFullReport();
  hold_slots_ = hold_slots;
  is_flat_ = true;
  blocks_.assign(resource_blocks, {});
}

Status ChannelTable::ResolveRows(std::span<const ChannelReport> reports, Roster& roster) {
  if (lists_.size() < reports.size()) lists_.resize(reports.size());
  for (size_t i = 0; i < reports.size(); ++i) {
    DeviceList& list = lists_[i];
    if (list.devices == reports[i].devices) continue;
    if (const Status status = roster.FindOrAdd(reports[i].devices, list.rows); !status.ok()) {
      return At(fmt::format("channels[{}].device_ids", i), status);
    }
    list.devices = reports[i].devices;
    // The rows are distinct, so sorted ones that end at size - 1 have no gap.
    list.is_identity = list.rows.empty() || (list.rows.back() == list.rows.size() - 1 &&
                                             std::is_sorted(list.rows.begin(), list.rows.end()));
  }
  return OkStatus();
}

void ChannelTable::Remove(const RowMask& is_removed) {
  ForgetRows();
  EraseRows(is_removed, last_snr_db_);
  EraseRows(is_removed, last_snr_slot_);
  for (Block& block : blocks_) {
    EraseRows(is_removed, block.snr_db);
    EraseRows(is_removed, block.slots_left);
  }
}

void ChannelTable::Update(std::span<const ChannelReport> reports, uint32_t devices,
                          int elapsed_slots) {
  NOMA_DCHECK(reports.size() <= lists_.size() && elapsed_slots > 0);
  const auto names_a_block = [](const ChannelReport& report) { return report.rb.has_value(); };
  if (is_flat_ && std::any_of(reports.begin(), reports.end(), names_a_block)) {
    is_flat_ = false;
    std::fill(blocks_.begin() + 1, blocks_.end(), blocks_.front());
  }
  const std::span<Block> blocks = std::span(blocks_).first(is_flat_ ? 1 : blocks_.size());
  const bool lists_all = !reports.empty() && !reports[0].rb && lists_[0].rows.size() == devices;
  const bool is_full_report = lists_all && reports.size() == 1;
  if (!is_full_report) RememberFullReport();
  now_ += elapsed_slots;
  was_full_report_ = keeps_last_snrs_ && is_full_report;
  if (keeps_last_snrs_ && !is_full_report) RememberSnrs(reports, devices);

  const bool replaces_all = hold_slots_ == 0 && lists_all;
  for (Block& block : blocks) {
    if (replaces_all) {
      block.snr_db.resize(devices);
    } else {
      ExpireOldSnrs(block, devices, elapsed_slots);
    }
  }

  // A report for one block overrides a report for all blocks, whichever comes first in the list.
  for (size_t i = 0; i < reports.size(); ++i) {
    if (reports[i].rb) continue;
    for (Block& block : blocks) Store(block, lists_[i], reports[i].snr_db);
  }
  for (size_t i = 0; i < reports.size(); ++i) {
    if (reports[i].rb) Store(blocks[*reports[i].rb], lists_[i], reports[i].snr_db);
  }
}

void ChannelTable::ExpireOldSnrs(Block& block, uint32_t devices, int elapsed_slots) const {
  if (hold_slots_ == 0) {
    block.snr_db.assign(devices, -kInfinity);
    return;
  }
  block.snr_db.resize(devices);
  block.slots_left.resize(devices, -1);
  for (size_t row = 0; row < devices; ++row) {
    block.slots_left[row] = std::max(block.slots_left[row] - elapsed_slots, -1);
    block.snr_db[row] = block.slots_left[row] < 0 ? -kInfinity : block.snr_db[row];
  }
}

void ChannelTable::Store(Block& block, const DeviceList& list,
                         std::span<const float> snr_db) const {
  NOMA_DCHECK(snr_db.size() == list.rows.size());
  if (list.is_identity) {
    std::copy(snr_db.begin(), snr_db.end(), block.snr_db.begin());
  } else {
    for (size_t i = 0; i < snr_db.size(); ++i) block.snr_db[list.rows[i]] = snr_db[i];
  }
  if (hold_slots_ == 0) return;
  for (const DeviceRow row : list.rows) block.slots_left[row] = hold_slots_;
}

void ChannelTable::RememberFullReport() {
  if (!std::exchange(was_full_report_, false)) return;
  last_snr_db_ = blocks_[0].snr_db;
  last_snr_slot_.assign(last_snr_db_.size(), now_);
}

void ChannelTable::RememberSnrs(std::span<const ChannelReport> reports, uint32_t devices) {
  last_snr_db_.resize(devices);
  last_snr_slot_.resize(devices, 0);
  for (size_t index = 0; index < reports.size(); ++index) {
    const std::vector<DeviceRow>& rows = lists_[index].rows;
    const std::vector<float>& snr_db = reports[index].snr_db;
    const bool repeats_rows = index > 0 && lists_[index].is_identity && lists_[0].is_identity &&
                              rows.size() <= lists_[0].rows.size();
    if (repeats_rows) {  // The usual form of reports for each block; this loop vectorises.
      for (size_t row = 0; row < rows.size(); ++row) {
        last_snr_db_[row] = std::max(last_snr_db_[row], snr_db[row]);
      }
      continue;
    }
    for (size_t i = 0; i < rows.size(); ++i) {
      const bool is_first = std::exchange(last_snr_slot_[rows[i]], now_) != now_;
      last_snr_db_[rows[i]] = is_first ? snr_db[i] : std::max(last_snr_db_[rows[i]], snr_db[i]);
    }
  }
}

std::optional<LastSnr> ChannelTable::LastSnrOf(DeviceRow row) const {
  if (was_full_report_ && row < blocks_[0].snr_db.size()) return {{blocks_[0].snr_db[row], 0}};
  if (row >= last_snr_slot_.size() || last_snr_slot_[row] == 0) return std::nullopt;
  return {{last_snr_db_[row], now_ - last_snr_slot_[row]}};
}

}  // namespace noma
