#include "lib/nr/device_table.h"

#include <utility>

namespace noma {

int64_t NrDeviceTable::Remove(const RowMask& is_leaving) {
  int64_t packets = 0;
  for (Uplink& uplink : uplinks()) {
    if (!is_leaving[uplink.row]) continue;
    packets += uplink.queue.CountPackets();
    uplink.Clear();
  }
  ReleaseIdleUplinks();
  EraseRows(is_leaving, records_);
  for (uint32_t row = 0; row < size(); ++row) {
    if (Uplink* const uplink = FindUplink(row)) uplink->row = row;
  }
  return packets;
}

Uplink* NrDeviceTable::FindUplink(uint32_t row) {
  const uint32_t index = records_[row].uplink;
  return index == NrDeviceRecord::kNoUplink ? nullptr : &uplinks_[index];
}

Uplink& NrDeviceTable::StartUplink(uint32_t row) {
  if (Uplink* const uplink = FindUplink(row)) return *uplink;
  if (uplink_count_ == uplinks_.size()) uplinks_.emplace_back();
  records_[row].uplink = uplink_count_;
  Uplink& uplink = uplinks_[uplink_count_++];
  uplink.row = row;
  uplink.is_competing = false;
  return uplink;
}

void NrDeviceTable::ReleaseIdleUplinks() {
  for (size_t index = uplink_count_; index-- > 0;) {
    if (!uplinks_[index].is_idle()) continue;
    const uint32_t idle_row = uplinks_[index].row;
    if (index != --uplink_count_) std::swap(uplinks_[index], uplinks_[uplink_count_]);
    records_[uplinks_[index].row].uplink = index;
    records_[idle_row].uplink = NrDeviceRecord::kNoUplink;
  }
}

}  // namespace noma
