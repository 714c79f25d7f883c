#pragma once

#include "app/cli/outputs.h"

#include <lacuna/pipeline/series.h>

namespace lacuna::cli {

/// --invert-mask, --mask-label and --transparent.
Options markOptions();
/// Those, --mask and --reference.
Options inputOptions();

/// Throws UsageError if the options of reading are malformed. It opens no file.
void checkInputOptions(const Arguments& arguments);

/// The frames that --frame asks for, or the one image of a file that is not 4-D. Without that option
/// they are a stack's channels at its first time point.
LoadedFrames readChosenFrames(const std::string& path, const Arguments& arguments);

enum class Channels { First, All };

/// Each of those, with the files of --mask and --reference in its axes, as far as they are given.
/// With Channels::First a stack gives one frame unless --frame is `all`.
std::vector<Inputs> readInputs(const std::string& path, const Arguments& arguments, Console& console,
                               Channels channels = Channels::First);

/// prepare(), with the names of the files put before a complaint that they do not fit.
Series prepareNamed(const std::string& path, const std::vector<Inputs>& frames, const Recipe& recipe,
                    const Arguments& arguments);

/// Each with the option that names it.
using NamedFiles = std::vector<std::pair<std::string, std::filesystem::path>>;

/// Throws UsageError if two of the outputs are the same file.
void requireDistinct(const NamedFiles& outputs);

/// Throws UsageError if one of these outputs is a file that the command reads. Only the result itself may
/// take its input's place.
void requireSpared(const NamedFiles& sideOutputs, const Arguments& arguments);

} // namespace lacuna::cli
