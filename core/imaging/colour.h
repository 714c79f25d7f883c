#pragma once

#include <lacuna/imaging/image.h>

namespace lacuna {

/// The luma of a colour image, in the same sample type and with the same alpha. Gray stays as it is.
Image toGray(const Image& image);

} // namespace lacuna
