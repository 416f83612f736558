// Checks what a policy returned against the rules in docs/nr.md. The cell trusts its built-in
// policies; call this on the output of any other.
#pragma once

#include <span>

#include "lib/base/status.h"
#include "lib/nr/policy.h"

namespace noma {

// Names the first rule that is broken, and the group or the device. The caller must ensure that
// each `candidate` is a valid index, and that the members of a group have the same resource.
Status CheckAssignments(const CellConfig& config, const NrSlot& slot,
                        const std::vector<NrAssignment>& assignments);

}  // namespace noma
