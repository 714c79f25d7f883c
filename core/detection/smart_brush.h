#pragma once

#include <lacuna/imaging/image.h>

namespace lacuna::detection {

/// The part of a rough stroke that is the scratch or the specks under it. `stroke` covers a rectangle within
/// the picture, from `corner`, and so does the result. It marks nothing if there is no mark to be seen.
Mask markUnder(const Image& image, const Mask& stroke, Point corner, double brushWidth);

} // namespace lacuna::detection
