#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/image.h>

namespace lacuna::detection {

using Bytes = Grid<std::uint8_t>;

/// A picture in 8 bits, in which 0 and 255 are the inks that its marks are taken to have.
struct Brightness {
    Bytes gray;
    /// Red, green and blue, or nothing.
    std::vector<Bytes> colours;
};

enum class Inks {
    /// The darkest and the brightest value.
    Extremes,
    /// Most of the way from those to black and white, so that a dull picture's own detail does not look
    /// opaque.
    Beyond
};

/// Of a box of a picture. Missing pixels take their neighbours' values; `missing` may be null.
Brightness brightnessOf(const Image& image, const Mask* missing, const Box& area, Inks inks);

/// Each pixel is the mean of four. An odd last row or column is left out.
Brightness halved(const Brightness& picture);

} // namespace lacuna::detection
