// The table of online policies. Help texts, the server and the invariant tests all read it.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "lib/base/status.h"
#include "lib/paper/policy.h"

namespace noma {

struct PolicyInfo {
  std::string_view name;
  std::string_view summary;
  std::unique_ptr<Policy> (*make)(const PolicySettings&);
  int only_max_group = 0;         // The only max_group that it supports; 0 for any.
  bool sets_powers = false;       // Otherwise it keeps the chosen powers and decodes in gain order.
  bool remembers_frames = false;  // If so, its decisions differ for a while after a restart.
};

std::span<const PolicyInfo> Policies();

// Refuses an unknown name, and a policy that does not fit the group size.
StatusOr<const PolicyInfo*> FindPolicy(std::string_view name, int max_group);

}  // namespace noma
