#include "client/sim/commands.h"

namespace noma {

void AddLearnCommand(Command& /*program*/) {}

}  // namespace noma
