#include "client/table.h"

#include <algorithm>
#include <cstdio>

#include <fmt/core.h>

namespace noma {

void PrintTable(const std::vector<TableRow>& rows, std::initializer_list<size_t> left_columns) {
  std::vector<size_t> widths;
  for (const TableRow& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) {
      const size_t characters = std::count_if(row[i].begin(), row[i].end(),
                                              [](char byte) { return (byte & 0xc0) != 0x80; });
      widths[i] = std::max(widths[i], characters);
    }
  }
  for (const TableRow& row : rows) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      line += i == 0 ? "" : "  ";
      line += std::ranges::count(left_columns, i) > 0 ? fmt::format("{:<{}}", row[i], widths[i])
                                                      : fmt::format("{:>{}}", row[i], widths[i]);
    }
    fmt::print("{}\n", line.substr(0, line.find_last_not_of(' ') + 1));
  }
  std::fflush(stdout);
}

}  // namespace noma
