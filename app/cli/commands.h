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

inline constexpr const char* programSummary =
    "Restores images and volumes that have missing pixels, noise and outliers.";

inline std::vector<Command> allCommands() {
    return {restoreCommand(),    degradeCommand(), sweepCommand(), generateCommand(),
            experimentCommand(), convertCommand(), infoCommand(),  solversCommand()};
}

} // namespace lacuna::cli
