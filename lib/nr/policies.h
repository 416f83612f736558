// The table of NR policies. Help texts, the server and the tests of the rules all read it.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "lib/cell/config.h"
#include "lib/nr/policy.h"

namespace noma {

struct NrPolicyInfo {
  std::string_view name;  // Ends in "-power" if the policy may lower a device's power.
  std::string_view summary;
  std::unique_ptr<NrPolicy> (*make)(const CellConfig&);
};

std::span<const NrPolicyInfo> NrPolicies();

StatusOr<const NrPolicyInfo*> FindNrPolicy(std::string_view name);

}  // namespace noma
