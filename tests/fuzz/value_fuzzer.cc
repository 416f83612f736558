// The parsers of a single field or line: numbers, dates, names and settings.
#include <cmath>

#include "lib/base/text.h"
#include "lib/import/column_names.h"
#include "lib/trace/setting_line.h"
#include "lib/trace/table/dates.h"
#include "lib/trace/table/fields.h"
#include "lib/trace/table/numbers.h"
#include "tests/fuzz/fuzzing.h"

namespace noma {
namespace {

void FuzzNumber(std::string_view text) {
  double plain = 0;
  double value = 0;
  const bool is_plain = Parse(text, plain).ok() && !std::isnan(plain);
  const bool is_read = ParseNumber(text, {.point = true}, value).ok();
  Expect(!is_plain || (is_read && value == plain), "a plain number keeps its value");

  for (const bool comma : {false, true}) {
    DecimalMarks marks{.comma = comma};
    marks.Observe(text);
    uint64_t whole = 0;
    if (!ParseNumber(text, marks, whole).ok()) continue;
    Expect(ParseNumber(text, marks, value).ok() && value == static_cast<double>(whole),
           "a whole number is the same as a real one");
  }
}

void FuzzName(std::string_view text) {
  std::string row;
  AppendTextField(text, row);
  FieldSplitter splitter;
  Expect(splitter.Split(row, ',') == FieldSplitter::Result::kOk && splitter.fields().size() == 1 &&
             WithoutFormulaGuard(splitter.fields().front()) == text,
         "a name comes back unchanged");
  Expect(splitter.fields().front().find_first_of("=+@") != 0, "no field is a formula");
  ReadTimeName(text);
  ReadChannelName(text);
}

}  // namespace
}  // namespace noma

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  noma::FuzzNumber(text);
  noma::FuzzName(text);
  noma::Expect(std::isfinite(noma::DateParser().Parse(text).value_or(0)), "a date is finite");
  noma::SettingValues values;
  noma::ReadSettingLine(text, values).IgnoreError();
  noma::CellConfig config;
  noma::ExpectOk(noma::ApplySettings(values, config));
  return 0;
}
