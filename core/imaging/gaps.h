#pragma once

#include <lacuna/imaging/image.h>

// The pixels that an image itself says are not data. Each mask is empty if there are none.

namespace lacuna {

/// The pixels with a sample that is not finite, and those whose every channel has the no-data value.
Mask valuelessPixels(const Image& image);

/// The pixels whose every channel is padding.
Mask paddingPixels(const Image& image);

/// The fully transparent pixels.
Mask transparentPixels(const Image& image);

/// Those, and the pixels of their soft rim that are too faint to have kept their colour.
Mask erasedPixels(const Image& image);

/// The pixels that an image lacks: the valueless and the erased ones.
Mask ownGaps(const Image& image);

/// The pixels that either mask marks. Each may be empty.
Mask united(Mask mask, const Mask& other);

/// Copies the alpha channel, if any, from `source`. Its fully transparent pixels become opaque, and so do the
/// partly transparent ones that join them, which a soft eraser leaves.
void copyAlphaFilled(const Image& source, Image& target);

/// Moves integer samples that have the no-data value by one step, so that they do not read as missing.
void avoidNoData(Image& image);

} // namespace lacuna
