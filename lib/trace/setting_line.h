#pragma once

#include <string_view>

#include "lib/cell/settings.h"

namespace noma {

// The kind of cell that a trace is for.
enum class TraceKind { kPaper, kNr };

// Adds the setting on a "# key=value" line of a trace to `values`, and ignores other comments.
// Refuses a bad value, a second value for one key, and a key that looks like a misspelt setting.
Status ReadSettingLine(std::string_view line, SettingValues& values,
                       TraceKind kind = TraceKind::kPaper);

}  // namespace noma
