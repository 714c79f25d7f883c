#pragma once

#include <lacuna/imaging/image.h>

namespace lacuna {

/// The pixels that an image itself lacks: those with a sample that is not finite, and fully transparent ones.
/// The mask is empty if there are none.
Mask ownGaps(const Image& image);

/// Sets the colour of the missing pixels to the stored value nearest to zero.
void blank(Image& image, const Mask& missing);

/// Copies the colour of the known pixels from `source`, bit for bit. The images have the same layout.
void copyKnown(const Image& source, const Mask& missing, Image& target);

/// The same for the pixels that a mask marks.
void copyMarked(const Image& source, const Mask& marks, Image& target);

/// Copies the alpha channel, if any, from `source`, and makes its fully transparent pixels opaque.
void copyAlphaFilled(const Image& source, Image& target);

} // namespace lacuna
