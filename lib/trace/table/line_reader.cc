#include "lib/trace/table/line_reader.h"

#include <algorithm>
#include <array>

namespace noma {
namespace {

// The length of the character beyond ASCII that starts `text`, or 0 if it is not valid (RFC 3629).
size_t Utf8Length(std::string_view text) {
  const auto byte = [text](size_t i) {
    return i < text.size() ? static_cast<uint8_t>(text[i]) : 0;
  };
  const int lead = byte(0);
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  const int lowest = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
  const int highest = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
  if (byte(1) < lowest || byte(1) > highest) return 0;
  for (size_t i = 2; i < length; ++i) {
    if ((byte(i) & 0xc0) != 0x80) return 0;
  }
  return length;
}

// For a byte from 0x80 up. The five that Windows-1252 leaves undefined are read as Latin-1.
const std::string& FromWindows1252(char byte) {
  static const std::array<std::string, 128> kCharacters = [] {
    std::array<std::string, 128> characters;
    iconv_t converter = iconv_open("UTF-8", "WINDOWS-1252");
    const bool has_converter = reinterpret_cast<intptr_t>(converter) != -1;
    for (int code = 0x80; code <= 0xff; ++code) {
      char input = static_cast<char>(code);
      std::array<char, 4> output = {static_cast<char>(0xc0 | code >> 6),
                                    static_cast<char>(code & 0xbf)};
      char* from = &input;
      char* to = output.data();
      size_t from_left = 1;
      size_t to_left = output.size() - 1;
      if (has_converter) iconv(converter, &from, &from_left, &to, &to_left);
      characters[code - 0x80] = output.data();
    }
    if (has_converter) iconv_close(converter);
    return characters;
  }();
  return kCharacters[byte & 0x7f];
}

// The length of an escape sequence (ESC, [, parameters and a letter), or 1 for a lone ESC.
size_t EscapeLength(std::string_view text) {
  if (!text.starts_with("\033[")) return 1;
  const size_t last = text.find_first_not_of("0123456789;?", 2);
  return last != std::string_view::npos && text[last] >= '@' && text[last] <= '~' ? last + 1 : 1;
}

}  // namespace

std::string WithoutColours(std::string_view text) {
  std::string plain;
  for (size_t escape = 0; (escape = text.find('\033')) != std::string_view::npos;) {
    plain += text.substr(0, escape);
    text.remove_prefix(escape + EscapeLength(text.substr(escape)));
  }
  return plain.append(text);
}

StatusOr<bool> LineReader::Next() {
  ++number_;
  is_clean_ = true;
  size_t length = 0;
  while (true) {
    const char* const line = buffer_.c_str() + start_;
    const size_t available = buffer_.size() - start_;
    // Stops at control bytes, at bytes beyond ASCII, and so at the string's own final NUL.
    while (static_cast<signed char>(line[length]) >= ' ') ++length;
    if (length > file_->max_line_bytes()) {
      return Invalid("{}: the line is longer than {} bytes", place(), file_->max_line_bytes());
    }
    const char stop = line[length];
    if (length + (stop == '\r') == available && !is_drained_) {
      NOMA_RETURN_IF_ERROR(Refill());
    } else if (stop == '\n' || stop == '\r' || length == available) {
      if (available == 0) return false;
      raw_line_ = {line, length};
      is_terminated_ = length < available;
      start_ += length + is_terminated_ + (stop == '\r' && line[length + 1] == '\n');
      if (!is_clean_) Clean();
      return true;
    } else {
      is_clean_ = is_clean_ && stop == '\t';
      ++length;
    }
  }
}

Status LineReader::Refill() {
  buffer_.erase(0, start_);
  start_ = 0;
  const StatusOr<bool> has_more = file_->Read(buffer_);
  if (!has_more.ok()) return At(place(), has_more.status());
  is_drained_ = !*has_more;
  return OkStatus();
}

void LineReader::Clean() {
  constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";  // Joined files have it mid-way too.
  cleaned_line_.clear();
  for (std::string_view rest = raw_line_; !rest.empty();) {
    size_t length = 1;
    if (rest.front() == '\033') {
      length = EscapeLength(rest);
    } else if (rest.starts_with(kByteOrderMark)) {
      length = kByteOrderMark.size();
    } else if (static_cast<signed char>(rest.front()) >= 0) {
      cleaned_line_ += rest.front() == '\0' ? ' ' : rest.front();
    } else if (const size_t valid = Utf8Length(rest); valid > 0) {
      length = valid;
      cleaned_line_ += rest.substr(0, length);
    } else {
      cleaned_line_ += FromWindows1252(rest.front());
      if (!encoding_warning_) {
        encoding_warning_ = fmt::format(
            "{}: the text is not UTF-8 and was read as Windows-1252; if names come out wrong, "
            "give --encoding",
            place());
      }
    }
    rest.remove_prefix(length);
  }
}

}  // namespace noma
