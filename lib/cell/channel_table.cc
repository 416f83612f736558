#include "lib/cell/channel_table.h"

#include <algorithm>

#include "lib/radio/units.h"

namespace noma {

void ChannelTable::Reset(int resource_blocks, int hold_slots) {
  hold_slots_ = hold_slots;
  is_flat_ = true;
  blocks_.assign(resource_blocks, {});
}

Status ChannelTable::ResolveRows(std::span<const ChannelReport> reports, Roster& roster) {
  if (listings_.size() < reports.size()) listings_.resize(reports.size());
  for (size_t i = 0; i < reports.size(); ++i) {
    Listing& listing = listings_[i];
    if (listing.devices == reports[i].devices) continue;
    if (const Status status = roster.Enrol(reports[i].devices, listing.rows); !status.ok()) {
      return At(fmt::format("channels[{}].device_ids", i), status);
    }
    listing.devices = reports[i].devices;
    // The rows are distinct, so sorted ones that end at size - 1 have no gap.
    listing.is_identity =
        listing.rows.empty() || (listing.rows.back() == listing.rows.size() - 1 &&
                                 std::is_sorted(listing.rows.begin(), listing.rows.end()));
  }
  return OkStatus();
}

void ChannelTable::Remove(const RowMask& is_leaving) {
  ForgetRows();
  for (Block& block : blocks_) {
    EraseRows(is_leaving, block.snr_db);
    EraseRows(is_leaving, block.slots_left);
  }
}

void ChannelTable::Update(std::span<const ChannelReport> reports, uint32_t devices,
                          int elapsed_slots) {
  const auto names_a_block = [](const ChannelReport& report) { return report.rb.has_value(); };
  if (is_flat_ && std::any_of(reports.begin(), reports.end(), names_a_block)) {
    is_flat_ = false;
    std::fill(blocks_.begin() + 1, blocks_.end(), blocks_.front());
  }
  const std::span<Block> blocks = std::span(blocks_).first(is_flat_ ? 1 : blocks_.size());
  const bool replaces_all =
      hold_slots_ == 0 && !reports.empty() && !reports[0].rb && listings_[0].rows.size() == devices;
  for (Block& block : blocks)
    replaces_all ? block.snr_db.resize(devices) : Age(block, devices, elapsed_slots);

  // A report for one block overrides a report for all, wherever it stands.
  for (size_t i = 0; i < reports.size(); ++i) {
    if (reports[i].rb) continue;
    for (Block& block : blocks) Take(block, listings_[i], reports[i].snr_db);
  }
  for (size_t i = 0; i < reports.size(); ++i) {
    if (reports[i].rb) Take(blocks[*reports[i].rb], listings_[i], reports[i].snr_db);
  }
}

void ChannelTable::Age(Block& block, uint32_t devices, int elapsed_slots) const {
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

void ChannelTable::Take(Block& block, const Listing& listing, std::span<const float> snr_db) const {
  if (listing.is_identity) {
    std::copy(snr_db.begin(), snr_db.end(), block.snr_db.begin());
  } else {
    for (size_t i = 0; i < snr_db.size(); ++i) block.snr_db[listing.rows[i]] = snr_db[i];
  }
  if (hold_slots_ == 0) return;
  for (const uint32_t row : listing.rows) block.slots_left[row] = hold_slots_;
}

}  // namespace noma
