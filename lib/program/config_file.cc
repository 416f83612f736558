#include "lib/program/config_file.h"

#include <algorithm>
#include <iterator>
#include <sstream>
#include <utility>

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include "lib/base/file.h"
#include "lib/base/text.h"
#include "lib/program/environment.h"

namespace noma {

std::vector<CLI::ConfigItem> ConfigFile::from_config(std::istream& input) const {
  text_ = WithoutByteOrderMark(std::string(std::istreambuf_iterator<char>(input), {}));
  if (text_.find('\0') != std::string::npos) throw CLI::FileError("--config: not UTF-8 text");
  std::vector<PlacedValue> values;
  std::istringstream outline(TakeValues(values));
  std::vector<CLI::ConfigItem> items = CLI::ConfigTOML::from_config(outline);
  for (CLI::ConfigItem& item : items) PutValues(values, item);
  // CLI11 prefers a file to the environment, so drop the keys that the environment sets.
  std::erase_if(items, [](const CLI::ConfigItem& item) { return IsInEnvironment(item.name); });
  return items;
}

int ConfigFile::LineOf(const std::string& key) const {
  int number = 0;
  for (const absl::string_view line : absl::StrSplit(text_, '\n')) {
    ++number;
    if (absl::StripAsciiWhitespace(line.substr(0, line.find('='))) == key) return number;
  }
  return 0;
}

void ConfigFile::ThrowAtLine(int64_t line, const std::string& cause) const {
  const std::vector<std::string>& paths = root_.get_config_ptr()->results();
  throw CLI::ConfigError(fmt::format(
      "{}:{}: {}", paths.empty() ? root_.get_config_ptr()->get_default_str() : paths.back(), line,
      cause));
}

std::string ConfigFile::TakeValues(std::vector<PlacedValue>& values) const {
  std::string outline;
  int64_t number = 1;
  for (std::string_view rest = text_; !rest.empty();) {
    const char* const start = rest.data();
    const std::string_view line = rest.substr(0, rest.find('\n'));
    const size_t sign = line.find_first_of("=#;");
    if (sign == std::string_view::npos || line[sign] != '=') {
      outline.append(line.substr(0, sign)).push_back('\n');
      rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    } else {
      outline += fmt::format("{} = {}\n", line.substr(0, sign), values.size());
      rest.remove_prefix(sign + 1);
      const StatusOr<ConfigValue> value = TakeConfigValue(rest);
      if (!value.ok()) ThrowAtLine(number, MessageOf(value.status()));
      values.push_back({*value, number});
    }
    number += std::count(start, rest.data(), '\n');
  }
  return outline;
}

const CLI::Option* ConfigFile::OptionOf(const CLI::ConfigItem& item) const {
  CLI::App* app = &root_;
  for (const std::string& parent : item.parents) {
    const auto named = app->get_subcommands([&](CLI::App* sub) { return sub->check_name(parent); });
    if (named.empty()) return nullptr;
    app = named.front();
  }
  const CLI::Option* option = app->get_option_no_throw("--" + item.name);
  return option != nullptr ? option : app->get_option_no_throw(item.name);
}

void ConfigFile::PutValues(const std::vector<PlacedValue>& values, CLI::ConfigItem& item) const {
  const CLI::Option* const option = OptionOf(item);
  const bool is_repeatable = option == nullptr || option->get_items_expected_max() > 1;
  for (const std::string& input : std::exchange(item.inputs, {})) {
    size_t index = 0;
    if (!Parse(input, index).ok()) {  // A key alone is "true".
      item.inputs.push_back(input);
      continue;
    }
    const auto& [value, line] = values[index];
    std::vector<std::string> texts = value.items;
    if (value.is_bare && is_repeatable && !texts.front().empty()) {
      texts = SplitBareList(value.items.front());
    }
    if (option != nullptr && option->get_type_name() == kListTypeName) {
      texts = {absl::StrJoin(texts, ",")};
    }
    if (texts.size() != 1 && !is_repeatable) {
      ThrowAtLine(line, item.name + " takes one value, not a list");
    }
    item.inputs.insert(item.inputs.end(), texts.begin(), texts.end());
  }
}

}  // namespace noma
