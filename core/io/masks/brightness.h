#pragma once

#include <lacuna/io/image_file.h>

// Masks that mark by degree, and may be soft or compressed.

namespace lacuna {

/// The pixels whose brightest channel is above the middle of its lowest and highest value. In a mask of one
/// value, anything above zero is bright. NaN and no-data count as zero.
Mask brighterHalf(const Image& source, Notes& notes);

/// The same of the alpha channel. Nothing if there is none, or it does not vary.
std::optional<Mask> opaquePixels(const Image& source);

/// Whether the marks fade out beyond `mask`, which was made from the source.
bool hasSoftEdges(const Image& source, const Mask& mask);

/// Whether it is gray and has no value but 0 and one other, as most masks are.
bool isTwoValued(const Image& source);

} // namespace lacuna
