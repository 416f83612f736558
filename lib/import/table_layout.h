// Which column of a table holds what.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lib/import/log_options.h"
#include "lib/trace/table/table_reader.h"

namespace noma {

enum class TableKind { kPlain, kColumnPerDevice, kScope, kNs3, kK7 };

struct ChannelColumn {
  int index = 0;
  std::optional<ChannelUnit> unit;
};

// Columns by index, with -1 for one that the table lacks.
struct TableLayout {
  TableKind kind = TableKind::kPlain;
  int time = -1;
  int date = -1;  // Beside a column with the time of day.
  int device = -1;
  int cell = -1;
  int direction = -1;
  int receiver = -1;  // Of a K7 trace, if the user has not chosen one.
  int buffer = -1;
  std::vector<ChannelColumn> channels;
  std::vector<int> filters;  // One for each of the options' filters.
  bool device_is_rnti = false;
  bool is_downlink = false;
  std::string doubt;  // For the user, unless empty.
};

// How many of time and channel these names seem to give: 0, 1 or 2.
int HeaderScore(std::span<const std::string_view> names, const LogOptions& options);

// Fails with kNotFound if the table is not a log of channels.
StatusOr<TableLayout> ChooseLayout(const std::vector<Column>& columns, const LogOptions& options);

}  // namespace noma
