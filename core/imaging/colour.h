#pragma once

#include <lacuna/imaging/image.h>

namespace lacuna {

/// The luma of a colour image, in the same sample type and with the same alpha. Gray stays as it is.
Image toGray(const Image& image);

/// Whether the image has three colour channels with the same bits.
bool isGrayAsColour(const Image& image);

} // namespace lacuna
