#pragma once

#include "app/cli/command.h"

namespace lacuna::cli {

Command restoreCommand();

Command degradeCommand();

Command solversCommand();

} // namespace lacuna::cli
