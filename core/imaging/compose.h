#pragma once

#include <lacuna/imaging/gaps.h>

namespace lacuna {

/// Sets the colour of the missing pixels to the stored value nearest to zero.
void blank(Image& image, const Mask& missing);

/// For a large image this takes a fraction of the time of a plain copy.
Image copyOf(const Image& image);

/// Copies the colour of the known pixels from `source`, bit for bit. The images have the same layout.
void copyKnown(const Image& source, const Mask& missing, Image& target);

/// The same for the pixels that a mask marks.
void copyMarked(const Image& source, const Mask& marks, Image& target);

} // namespace lacuna
