#include "client/sim/commands.h"

namespace noma {

void AddReplayCommand(Command& /*program*/) {}

}  // namespace noma
