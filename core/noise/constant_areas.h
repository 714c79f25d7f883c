#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/image.h>

namespace lacuna {

/// The known pixels that have no noise, because they lie in an area of one value: padding, a masked
/// background or a clipped highlight. Such an area holds a square of `side`; the flat blocks that JPEG leaves
/// are smaller than the default. Empty if there are none.
Mask constantAreas(const Image& image, const Mask& missing, const std::stop_token& stop, int side = 10);

} // namespace lacuna
