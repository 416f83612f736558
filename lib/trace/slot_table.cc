#include "lib/trace/slot_table.h"

#include <algorithm>
#include <cmath>

#include "lib/base/check.h"
#include "lib/cell/config.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

std::optional<int> FieldNamed(const TraceFormat& format, std::string_view column) {
  const std::string key = KeyOf(column);
  for (int field = 0; field < std::ssize(format.fields); ++field) {
    if (key == KeyOf(format.fields[field])) return field;
  }
  return {};
}

}  // namespace

StatusOr<SlotTable> SlotTable::Open(TextFile& file, const TraceFormat& format,
                                    TableReader::CommentHandler on_comment) {
  NOMA_DCHECK(std::ssize(format.fields) >= std::max<int>(kFirstOwnField, format.required));
  // Three matching names are enough, so that the error can say which others are missing.
  const auto is_header = [&](std::span<const std::string_view> names) {
    return std::count_if(names.begin(), names.end(), [&](std::string_view name) {
             return FieldNamed(format, name).has_value();
           }) >= 3;
  };
  NOMA_ASSIGN_OR_RETURN(auto reader, TableReader::Open(file, is_header, std::move(on_comment)));
  if (!reader) return Invalid("{}: found no header; {}", file.name(), format.hint);
  SlotTable table(std::move(reader), format);
  NOMA_RETURN_IF_ERROR(At(table.place(), table.FindColumns()));
  return table;
}

Status SlotTable::FindColumns() {
  const std::vector<Column>& columns = table_->columns();
  for (int i = 0; i < std::ssize(columns); ++i) {
    const std::optional<int> field = FieldNamed(format_, columns[i].name);
    if (!field) continue;
    if (Has(*field)) return Invalid("two columns are named {}", format_.fields[*field]);
    columns_[*field] = i;
  }
  for (int field = 0; field < format_.required; ++field) {
    if (!Has(field))
      return Invalid("there is no column {}; {}", format_.fields[field], format_.hint);
  }
  return OkStatus();
}

Status SlotTable::RefuseNearMiss(int field, std::string_view word) const {
  if (Has(field)) return OkStatus();
  for (const Column& column : table_->columns()) {
    if (KeyOf(column.name).find(word) == std::string::npos) continue;
    return Invalid("{}: the column {} would be ignored; name it {}, or remove it", place(),
                   Quoted(column.name), format_.fields[field]);
  }
  return OkStatus();
}

Status SlotTable::ReadTime(RowPosition& row) const {
  if (table_->is_cut_short())
    return Invalid("{}: the file ends in the middle of this row", place());
  if (table_->is_too_long()) {
    return Invalid(
        "{}: the row has {} fields and the header {}; quote a field that holds the separator",
        place(), table_->fields().size(), table_->columns().size());
  }
  std::optional<FrameNumber> frame;
  std::optional<int> slot;
  NOMA_RETURN_IF_ERROR(ReadWhole(kFrame, kMaxFrame, frame));
  NOMA_RETURN_IF_ERROR(ReadWhole(kSlot, CellLimits().slots_per_frame - 1, slot));
  if (!frame || !slot) return Invalid("{}: the row has no {}", place(), frame ? "slot" : "frame");
  row = {table_->line(), {*frame + wrapped_frames_, *slot}};
  return OkStatus();
}

Status SlotTable::FollowWrap() {
  RowPosition row;
  NOMA_RETURN_IF_ERROR(ReadTime(row));
  const FrameNumber wrap = row.time.frame < last_frame_ ? kSystemFrames : 0;
  wrapped_frames_ += wrap;
  last_frame_ = row.time.frame + wrap;
  return OkStatus();
}

FrameNumber SlotTable::Unwrapped(FrameNumber frame) const {
  if (wrapped_frames_ == 0 || frame >= kSystemFrames) return frame;
  frame += wrapped_frames_;
  return frame > last_frame_ ? frame - kSystemFrames : frame;
}

Status SlotTable::ReadSnr(std::optional<float>& snr_db) const {
  NOMA_RETURN_IF_ERROR(ReadNumber(kSnr, snr_db));
  if (snr_db == -kInfinity) snr_db.reset();
  if (!snr_db || std::abs(*snr_db) <= kMaxAbsSnrDb) return OkStatus();
  return At(place(), CheckRange("snr_db", snr_db, -kMaxAbsSnrDb, kMaxAbsSnrDb));
}

Status SlotTable::ReadDevice(DeviceNames& names, DeviceId& device) const {
  const StatusOr<DeviceId> added = names.Add(WithoutFormulaGuard(TextOf(kDevice)));
  if (!added.ok()) return At(place(), added.status());
  device = *added;
  return OkStatus();
}

}  // namespace noma
