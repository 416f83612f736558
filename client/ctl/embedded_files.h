#pragma once

#include <optional>
#include <string_view>

namespace noma {

// The text of a file in web/page, or of the completion script, as it was when the program was
// built.
std::optional<std::string_view> FindEmbeddedFile(std::string_view name);

}  // namespace noma
