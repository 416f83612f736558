#pragma once

#include <optional>
#include <set>
#include <span>
#include <string>

#include <absl/container/flat_hash_map.h>

#include "lib/base/ids.h"
#include "lib/base/status.h"

namespace noma {

// The name of the caller's agent token. Absent for other roles, and if the server has no tokens.
using AgentName = std::optional<std::string>;

// Which agent each device of a cell belongs to.
class Owners {
 public:
  // Check refuses an agent that names another agent's device. This says whether it may name a
  // device that has no owner.
  enum class Unowned { kAllowed, kRefused };
  Status Check(const AgentName& agent, std::span<const DeviceId> ids, Unowned unowned) const {
    if (!agent) return OkStatus();
    for (const DeviceId id : ids) {
      const std::string_view owner = Of(id);
      if (owner == *agent || (owner.empty() && unowned == Unowned::kAllowed)) continue;
      if (!owner.empty())
        return Error(StatusCode::kPermissionDenied, "device {} belongs to another agent", id);
      // The same code as for an unregistered device, so that the agent registers it again.
      return Error(StatusCode::kFailedPrecondition, "device {} is not registered by this agent",
                   id);
    }
    return OkStatus();
  }

  // Returns the owner's name, or an empty one if the device has no owner.
  std::string_view Of(DeviceId id) const {
    const auto found = owner_of_.find(id);
    return found == owner_of_.end() ? std::string_view() : *found->second;
  }

  void Set(DeviceId id, const std::string& owner) {
    if (owner.empty()) {
      owner_of_.erase(id);
    } else {
      owner_of_[id] = &*names_.insert(owner).first;
    }
  }

 private:
  std::set<std::string> names_;
  absl::flat_hash_map<DeviceId, const std::string*> owner_of_;
};

}  // namespace noma
