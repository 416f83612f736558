#include "client/sim/commands.h"

namespace noma {

void AddImportCommand(Command& /*program*/) {}

}  // namespace noma
