#pragma once

#include <lacuna/imaging/image.h>

namespace lacuna {

/// What one segment of a JPEG file holds after its prefix.
constexpr std::size_t mostXmpInJpeg = 65533 - 29;

/// The XMP packet that an image carries, without a position, any copy of the unmended picture, a patient's
/// details, and what turning it or converting it to gray made untrue. Empty if there is none, or if it is not
/// well-formed and so cannot be checked.
std::string lastingXmp(const Image& image);

} // namespace lacuna
