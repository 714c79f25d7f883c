#pragma once

#include "app/cli/command.h"

namespace lacuna::cli {

Command restoreCommand();

Command degradeCommand();

Command convertCommand();

Command infoCommand();

Command sweepCommand();

Command generateCommand();

Command experimentCommand();

Command solversCommand();

} // namespace lacuna::cli
