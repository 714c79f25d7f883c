#pragma once

#include <lacuna/imaging/box.h>

// Not installed.

namespace lacuna {

/// A voxel is marked if any is, from `before` voxels before it to `after` voxels after it along each axis.
Mask dilate(Mask mask, Voxel before, Voxel after);

/// The missing voxels that lie in a wholly missing box of these sides. Empty if there are none.
Mask deepHoles(const Mask& missing, Voxel sides, const std::stop_token& stop = {});

/// The same for a disc in each plane across z, so that a stroke counts alike in every direction. It costs
/// much more.
Mask roundHoles(const Mask& missing, int diameter);

} // namespace lacuna
