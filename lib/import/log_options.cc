#include "lib/import/log_options.h"

#include <algorithm>

#include "lib/base/text.h"
#include "lib/trace/table/fields.h"

namespace noma {

bool RowFilter::Keeps(std::string_view field) const {
  const std::string text = LowerCase(Trim(field));
  return std::any_of(values.begin(), values.end(), [&text](const std::string& value) {
    // A column of whole numbers with a gap comes out of pandas as 5.0.
    return text == value || text == value + ".0";
  });
}

std::string RowFilter::SkipReason() const {
  std::string reason = column + " is not ";
  for (const std::string& value : values) reason += (&value == values.data() ? "" : " or ") + value;
  return reason;
}

std::vector<std::string_view> AlternativesIn(std::string_view list) {
  std::vector<std::string_view> parts;
  while (!list.empty()) {
    const size_t length = parts.emplace_back(list.substr(0, list.find('|'))).size();
    list.remove_prefix(std::min(length + 1, list.size()));
  }
  return parts;
}

Status AddFilter(std::string_view text, LogOptions& options) {
  const size_t sign = text.find('=');
  if (sign == 0 || sign == std::string_view::npos) {
    return Invalid("{} is not COLUMN=VALUE", Quoted(text));
  }
  const std::string_view column = Trim(text.substr(0, sign));
  auto filter =
      std::find_if(options.filters.begin(), options.filters.end(),
                   [column](const RowFilter& f) { return KeyOf(f.column) == KeyOf(column); });
  if (filter == options.filters.end())
    filter = options.filters.insert(filter, {std::string(column)});
  filter->values.push_back(LowerCase(Trim(text.substr(sign + 1))));
  return OkStatus();
}

}  // namespace noma
