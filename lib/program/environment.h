// Reads environment variables, and names that of an option: --state-dir is NOMA_STATE_DIR.
#pragma once

#include <string>

namespace noma {

// Empty if the variable is unset.
std::string EnvironmentValue(const std::string& variable);

// `long_name` has no leading dashes.
std::string VariableFor(const std::string& long_name);

// An empty variable counts as unset.
bool IsInEnvironment(const std::string& long_name);

}  // namespace noma
