// Which column of a table holds what.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lib/import/log_formats.h"
#include "lib/trace/table/table_reader.h"

namespace noma {

struct ChannelColumn {
  int index = 0;
  std::optional<ChannelUnit> unit;
};

// Columns by index, with -1 for one that the table lacks.
struct TableLayout {
  const LogFormat* format = nullptr;
  int time = -1;
  int date = -1;  // Set if `time` holds only the time of day.
  int device = -1;
  int cell = -1;
  int direction = -1;
  int receiver = -1;  // Of a mesh, if the user has not chosen one.
  int buffer = -1;
  int bit_rate = -1;
  std::vector<ChannelColumn> channels;
  std::vector<int> filters;  // One for each of the options' filters.
  bool device_is_rnti = false;
  bool has_usual_channel = false;  // The chosen column is the format's own SNR column.
  bool is_downlink = false;
  std::vector<std::string> warnings;  // About uncertain choices.
};

// 2 if these names seem to give a channel, and 1 more for a time.
int HeaderScore(std::span<const std::string_view> names, const LogOptions& options);

// Fails with kNotFound if the table is not a log of channels.
StatusOr<TableLayout> ChooseLayout(const std::vector<Column>& columns, const LogOptions& options);

}  // namespace noma
