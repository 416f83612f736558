// Reads the file that --config names, for CLI11.
#pragma once

#include <cstdint>
#include <istream>
#include <string>
#include <vector>

#include <CLI/CLI.hpp>

#include "lib/program/config_value.h"

namespace noma {

// The CLI11 type name that marks an option whose value may have items between commas.
inline constexpr const char* kListTypeName = "LIST";

// CLI11 cuts a value at a comma, a space or a '#'. So it gets a number in place of each value, and
// only finds the sections and keys.
class ConfigFile : public CLI::ConfigTOML {
 public:
  explicit ConfigFile(CLI::App& root) : root_(root) {}

  std::vector<CLI::ConfigItem> from_config(std::istream& input) const override;

  // The number of the line that sets `key`, or 0.
  int LineOf(const std::string& key) const;

 private:
  struct PlacedValue {
    ConfigValue value;
    int64_t line = 0;
  };

  [[noreturn]] void ThrowAtLine(int64_t line, const std::string& cause) const;

  // Returns the text with each value replaced by its index in `values`.
  std::string TakeValues(std::vector<PlacedValue>& values) const;

  // Null for an unknown key, which CLI11 refuses later.
  const CLI::Option* OptionOf(const CLI::ConfigItem& item) const;

  void PutValues(const std::vector<PlacedValue>& values, CLI::ConfigItem& item) const;

  CLI::App& root_;
  mutable std::string text_;
};

}  // namespace noma
