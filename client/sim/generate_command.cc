#include "client/sim/commands.h"

namespace noma {

void AddGenerateCommand(Command& /*program*/) {}

}  // namespace noma
