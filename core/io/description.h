#pragma once

#include <lacuna/io/image_file.h>

#include <string>

namespace lacuna {

/// What `info` prints: a line for each fact about the size, the values and the geometry.
std::string descriptionText(const LoadedImage& loaded);

/// The same facts and the notes, as the JSON of `info --json`.
std::string descriptionJson(const LoadedImage& loaded);

} // namespace lacuna
