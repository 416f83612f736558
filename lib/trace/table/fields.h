// Splits a row of delimited text into fields, and writes fields (RFC 4180, with any separator).
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace noma {

inline bool IsDigit(char c) { return c >= '0' && c <= '9'; }
inline bool IsLetter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

// Without spaces, tabs and no-break spaces at either end.
std::string_view Trim(std::string_view text);

// Of ASCII letters, whatever the locale.
std::string LowerCase(std::string_view text);

// A normalised column name, for comparing spellings: "SNR (dB)" and "snr_db" both give "snrdb".
std::string KeyOf(std::string_view name);

class FieldSplitter {
 public:
  enum class Result { kOk, kOpenQuote, kTextAfterQuote };

  // A space as the separator stands for any run of spaces and tabs.
  Result Split(std::string_view row, char separator);

  // Trimmed outside of quotes. They point into the row or into this object.
  const std::vector<std::string_view>& fields() const { return fields_; }

 private:
  bool TakeQuoted(std::string_view row, size_t& position);

  std::vector<std::string_view> fields_;
  std::vector<char> unquoted_;
};

// Appends `text` as a field of a comma-separated row. Text that a spreadsheet would run as a
// formula gets an apostrophe in front, which WithoutFormulaGuard takes off again.
void AppendTextField(std::string_view text, std::string& out);
std::string_view WithoutFormulaGuard(std::string_view field);

}  // namespace noma
