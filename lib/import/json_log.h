// The reader of Syntax::kJson.
#pragma once

#include "lib/import/json_splitter.h"
#include "lib/import/record_decoder.h"

namespace noma {

inline constexpr std::string_view kSkippedStrayText = "text between JSON objects";

// Gives `decoder` the records of the object that `splitter` has just completed. They may be nested
// at any depth, since releases and exports differ in what they wrap around them. An error starts
// with the number of its line.
Status TakeJsonObject(const JsonSplitter& splitter, RecordDecoder& decoder);

}  // namespace noma
