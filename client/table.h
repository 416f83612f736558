#pragma once

#include <initializer_list>
#include <string>
#include <vector>

namespace noma {

using TableRow = std::vector<std::string>;

// To standard output. The columns that are not listed are aligned right.
void PrintTable(const std::vector<TableRow>& rows,
                std::initializer_list<size_t> left_columns = {0});

}  // namespace noma
