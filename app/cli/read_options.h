#pragma once

#include "app/cli/command.h"

#include <lacuna/io/image_file.h>

namespace lacuna::cli {

/// --frame and --raw.
Options fileOptions();
ReadOptions readOptions(const Arguments& arguments);

/// Whether --frame is `all`.
bool takesAllFrames(const Arguments& arguments);

} // namespace lacuna::cli
