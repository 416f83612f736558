// Heuristics that examine a file's first rows before it is read as a table.
#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "lib/import/log_options.h"
#include "lib/trace/table/table_reader.h"

namespace noma {

// Opens the file at its best header. A header without a time or a channel is accepted if there is
// no better one, so that the error can list its columns. Null if the file is not a table.
StatusOr<std::unique_ptr<TableReader>> OpenLogTable(TextFile& file, const LogOptions& options);

// Tells whether a column named like "id" holds devices or a counter. `time_text` gives the time of
// the table's current row, and is null if there are no timestamps.
enum class IdColumn { kDevices, kCounter, kRestartingCounter };
IdColumn SurveyIdColumn(TableReader& table, int column,
                        const std::function<std::string_view()>& time_text);

// Whether the table's power columns, and so probably its SNRs, are in tenths of a dB.
bool HasPowersInTenths(TableReader& table, int channel_column);

}  // namespace noma
