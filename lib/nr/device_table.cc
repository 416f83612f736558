#include "lib/nr/device_table.h"

#include "lib/base/check.h"

namespace noma {

void NrDeviceTable::Remove(const RowMask& is_leaving) {
  EraseRows(is_leaving, records_);
  for (uint32_t row = 0; row < size(); ++row) {
    if (records_[row].uplink != kNoUplink) uplinks_[records_[row].uplink].row = row;
  }
}

UplinkIndex NrDeviceTable::StartUplink(uint32_t row, DeviceId device) {
  UplinkIndex& index = records_[row].uplink;
  if (index != kNoUplink) return index;
  if (free_uplinks_.empty()) {
    index = uplinks_.size();
    uplinks_.emplace_back(&pool_);
    free_uplinks_.reserve(uplinks_.capacity());
    agenda_.Grow(uplinks_.size());
  } else {
    index = free_uplinks_.back();
    free_uplinks_.pop_back();
  }
  uplinks_[index].device = device;
  uplinks_[index].row = row;
  uplinks_[index].is_competing = false;
  return index;
}

void NrDeviceTable::ReleaseUplink(UplinkIndex index) {
  Uplink& released = uplinks_[index];
  NOMA_DCHECK(released.candidate == Uplink::kNone);
  records_[released.row].uplink = kNoUplink;
  released.row = Uplink::kNone;
  released.Clear();
  agenda_.Forget(index);
  free_uplinks_.push_back(index);
}

}  // namespace noma
