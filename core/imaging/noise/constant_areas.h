#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/image.h>

// Not installed.

namespace lacuna {

/// The known pixels that have no noise, because they lie in an area of one value: padding, a masked
/// background or a clipped highlight. The flat blocks that JPEG leaves are too small to count. Empty if there
/// are none.
Mask constantAreas(const Image& image, const Mask& missing, const std::stop_token& stop);

} // namespace lacuna
