#pragma once

#include "app/cli/command.h"

namespace lacuna::cli {

/// The arguments for each input alone, with its own --mask, --reference and --source. Those may be one file
/// for all inputs, a folder with a file of each input's name, or a file for each input: from a wildcard, or
/// from repeating the option. Throws UsageError if the files do not pair up.
std::vector<Arguments> argumentsOfInputs(const Arguments& arguments);

} // namespace lacuna::cli
