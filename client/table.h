#pragma once

#include <initializer_list>
#include <string>
#include <vector>

namespace noma {

using TableRow = std::vector<std::string>;

// Prints to standard output. Columns are right-aligned, except those in `left_columns`.
void PrintTable(const std::vector<TableRow>& rows,
                std::initializer_list<size_t> left_columns = {0});

}  // namespace noma
