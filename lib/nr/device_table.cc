#include "lib/nr/device_table.h"

#include "lib/base/check.h"

namespace noma {

void NrDeviceTable::Remove(const RowMask& is_removed) {
  EraseRows(is_removed, records_);
  for (DeviceRow row{}; row < size(); ++row) {
    if (records_[row].uplink != kNoUplink) uplinks_[records_[row].uplink].row = row;
  }
}

UplinkIndex NrDeviceTable::StartUplink(DeviceRow row, DeviceId device) {
  NOMA_DCHECK(row < size());
  UplinkIndex& index = records_[row].uplink;
  if (index != kNoUplink) return index;
  if (free_uplinks_.empty()) {
    index = static_cast<UplinkIndex>(uplinks_.size());
    uplinks_.emplace_back(&pool_);
    free_uplinks_.reserve(uplinks_.capacity());
    events_.Grow(uplinks_.size());
  } else {
    index = free_uplinks_.back();
    free_uplinks_.pop_back();
  }
  uplinks_[index].device = device;
  uplinks_[index].row = row;
  uplinks_[index].is_schedulable = false;
  return index;
}

void NrDeviceTable::ReleaseUplink(UplinkIndex index) {
  Uplink& released = uplinks_[index];
  NOMA_DCHECK(released.candidate == Uplink::kNoCandidate);
  records_[released.row].uplink = kNoUplink;
  released.row = Uplink::kNoRow;
  released.Clear();
  events_.Forget(index);
  free_uplinks_.push_back(index);
}

}  // namespace noma
