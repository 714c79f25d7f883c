#pragma once

#include <lacuna/patches/field.h>

// Not installed: where in a picture there is work to do.

namespace lacuna::patches {

/// Disjoint rectangles that hold every missing pixel with at least `margin` pixels of context, where the
/// picture has them, and more around large holes. Their area is what the solver's memory and set-up time grow
/// with.
std::vector<Rect> findRegions(const Mask& missing, int margin);

/// Disjoint rectangles of bounded size that hold every pixel of the field that may change.
std::vector<Rect> findTiles(const Field& field, int longestSide);

/// The missing pixels that lie in a wholly missing square of this side. Empty if there are none.
Mask deepHoles(const Mask& missing, int side);

/// The same for a disc, so that a stroke counts alike in every direction. It costs much more.
Mask roundHoles(const Mask& missing, int diameter);

/// A pixel is marked if any is, from `before` pixels left of and above it to `after` right of and below it.
Mask dilate(Mask mask, int before, int after);

} // namespace lacuna::patches
