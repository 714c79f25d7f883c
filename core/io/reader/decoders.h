#pragma once

#include <lacuna/io/image_file.h>

namespace lacuna {

/// `path` is a file, or a folder that holds a series.
LoadedImage decodeDicom(const std::filesystem::path& path, int frame);

LoadedImage decodeMinc(const std::filesystem::path& path, int frame);

} // namespace lacuna
