// Named columns and scalars on their way to Python, where they become a dict of arrays and numbers.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

namespace noma::lab {

class Table {
 public:
  using Value =
      std::variant<bool, int64_t, uint64_t, double, std::vector<bool>, std::vector<int64_t>,
                   std::vector<uint64_t>, std::vector<double>, std::vector<std::string>>;

  template <typename T>
  Table& Scalar(const char* name, T value) {
    entries_.emplace_back(name, Widened<T>{value});
    return *this;
  }

  // `field` is a member pointer or a function of a row.
  template <typename Rows, typename Field>
  Table& Column(const char* name, const Rows& rows, Field field) {
    std::vector<Widened<std::remove_cvref_t<std::invoke_result_t<Field, decltype(rows[0])>>>>
        column;
    column.reserve(rows.size());
    for (const auto& row : rows) column.push_back(std::invoke(field, row));
    entries_.emplace_back(name, std::move(column));
    return *this;
  }

  const std::vector<std::pair<const char*, Value>>& entries() const { return entries_; }

 private:
  // Users get 64-bit numbers, so that their arithmetic does not overflow or round unexpectedly.
  template <typename T>
  using Widened = std::conditional_t<std::is_same_v<T, int> || std::is_same_v<T, uint32_t>, int64_t,
                                     std::conditional_t<std::is_same_v<T, float>, double, T>>;

  std::vector<std::pair<const char*, Value>> entries_;
};

}  // namespace noma::lab
