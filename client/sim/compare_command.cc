#include "client/sim/commands.h"

namespace noma {

void AddCompareCommand(Command& /*program*/) {}

}  // namespace noma
