#include "lib/nr/transport_block.h"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <sstream>
#include <vector>

#include <gtest/gtest.h>

namespace noma {
namespace {

std::vector<std::vector<double>> RowsOf(const std::string& name) {
  std::ifstream file(NOMA_TESTS_DIR "/fixtures/nr/" + name);
  std::vector<std::vector<double>> rows;
  std::string line;
  for (std::getline(file, line); std::getline(file, line);) {
    std::replace(line.begin(), line.end(), ',', ' ');
    std::istringstream fields(line);
    rows.emplace_back(std::istream_iterator<double>(fields), std::istream_iterator<double>());
  }
  return rows;
}

TEST(McsTable, MatchesTheReference) {
  const auto rows = RowsOf("mcs.csv");
  ASSERT_EQ(rows.size(), McsTable(1).size() + McsTable(2).size() + McsTable(3).size());
  for (const auto& row : rows) {
    const Mcs mcs = McsTable(static_cast<int>(row[0]))[static_cast<size_t>(row[1])];
    EXPECT_EQ(mcs.modulation_order, row[2]);
    EXPECT_EQ(mcs.code_rate_x1024, row[3]);
  }
}

TEST(TransportBlockBits, MatchesEveryReferenceSize) {
  const auto rows = RowsOf("tbs.csv");
  ASSERT_EQ(rows.size(), 1500);
  for (const auto& numbers : rows) {
    const std::vector<int> row(numbers.begin(), numbers.end());
    const int elements = row[2] * DataElementsPerPrb(row[3], row[4]);
    EXPECT_EQ(TransportBlockBits(McsTable(row[0])[row[1]], elements), row[5])
        << testing::PrintToString(row);
  }
}

TEST(TransportBlockBits, IsAtLeast24) { EXPECT_EQ(TransportBlockBits(McsTable(3)[0], 60), 24); }

}  // namespace
}  // namespace noma
