#pragma once

#include <lacuna/imaging/image.h>

namespace lacuna::noise {

/// Whether the picture shows the 8x8 blocks of JPEG compression, in whatever format it is now and however it
/// was cropped.
bool hasJpegGrid(const Image& image, const Mask& missing);

} // namespace lacuna::noise
