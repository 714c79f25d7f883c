#pragma once

#include <lacuna/patches/iteration.h>
#include <lacuna/patches/tiling/tile.h>

// Among scattered holes, the smooth first fill is already close to the truth wherever the picture is calm. A
// group there has nothing to add until ε has fallen to the size of its detail, so it is not formed before.

namespace lacuna::patches {

/// Whether a missing voxel's neighbours are hardly more often missing than any other voxel of the box.
bool holesAreScattered(const Mask& missing, const Box& box);

/// Whether the estimate's second differences within the patch at `corner` are small beside the grouping's ε.
bool isCalm(const Tile& tile, Voxel corner, const Grouping& grouping);

} // namespace lacuna::patches
