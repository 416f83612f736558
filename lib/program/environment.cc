#include "lib/program/environment.h"

#include <cstdlib>

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

namespace noma {

std::string EnvironmentValue(const std::string& variable) {
  const char* const value = std::getenv(variable.c_str());
  return value != nullptr ? value : "";
}

std::string VariableFor(const std::string& long_name) {
  return "NOMA_" + absl::AsciiStrToUpper(absl::StrReplaceAll(long_name, {{"-", "_"}}));
}

bool IsInEnvironment(const std::string& long_name) {
  return !EnvironmentValue(VariableFor(long_name)).empty();
}

}  // namespace noma
