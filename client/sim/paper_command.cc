#include "client/sim/commands.h"

namespace noma {

void AddPaperCommand(Command& /*program*/) {}

}  // namespace noma
