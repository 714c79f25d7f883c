#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/image.h>

namespace lacuna::detection {

using Bytes = Grid<std::uint8_t>;

/// A picture in 8 bits, stretched so that its darkest and brightest values are 0 and 255. Those are taken
/// for the inks of its marks.
struct Brightness {
    Bytes gray;
    /// Red, green and blue, or nothing.
    std::vector<Bytes> colours;
};

/// Of a box of a picture. Missing pixels take their neighbours' values; `missing` may be null.
Brightness brightnessOf(const Image& image, const Mask* missing, const Box& area);

/// Each pixel is the mean of four. An odd last row or column is left out.
Brightness halved(const Brightness& picture);

} // namespace lacuna::detection
