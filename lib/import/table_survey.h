// What a look at a file's first rows shows, before it is read as a table.
#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "lib/import/log_options.h"
#include "lib/trace/table/table_reader.h"

namespace noma {

// Settles for a poorer header where there is no good one, so that the error can list its columns.
// Null if the file is no table.
StatusOr<std::unique_ptr<TableReader>> OpenLogTable(TextFile& file, const LogOptions& options);

// `time_text` gives the time of the table's present row, and is null if there is no clock.
enum class IdColumn { kDevices, kCounter, kRestartingCounter };
IdColumn SurveyIdColumn(TableReader& table, int column,
                        const std::function<std::string_view()>& time_text);

bool HasPowersInTenths(TableReader& table, int channel_column);

}  // namespace noma
