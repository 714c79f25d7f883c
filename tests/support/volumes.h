#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/image.h>

namespace lacuna::test {

/// A box of the bundled brain, which has 181x217x16 voxels, as float64 in 0 to 1. Only every `steps`-th voxel
/// along each axis is taken, and the spacing says so.
Image brainPart(const Box& box, Voxel steps = cube(1));

/// The voxels within `radius` of `centre`.
Mask ball(const Extent& extent, Voxel centre, double radius);

} // namespace lacuna::test
