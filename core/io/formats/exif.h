#pragma once

#include <lacuna/io/image_file.h>

#include <string_view>

namespace lacuna {

/// The orientation, 1 to 8, in a block of EXIF data that begins with its byte order mark. It is 1 if absent.
int exifOrientation(std::string_view block);

/// Turns the picture as an EXIF or TIFF orientation says. No writer stores one, so it is never applied twice.
void applyOrientation(LoadedImage& loaded, int orientation);

} // namespace lacuna
