#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/image.h>

// How patches and searches fit the voxels of an image.

namespace lacuna::patches {

struct Lattice {
    Extent extent;
    /// How far apart voxels are along each axis, with 1 for the nearest.
    Spacing spacing = {1, 1, 1};
    /// Whether some thick slice across each axis has a hole as wide as a patch.
    std::array<bool, 3> flatHoles = {};
};

/// A picture's pixels count as square. A volume has the spacing that its file gives, unless that is even and
/// its values clearly say otherwise. `missing` may be null.
Lattice latticeOf(const Image& image, const Mask* missing);

/// About as many voxels as a square of this side has, as near to a cube in space as the lattice allows.
Voxel patchShape(const Lattice& lattice, int size);

/// Likewise, a search for about as many patches as one of this radius finds in a picture.
Voxel searchRadii(const Lattice& lattice, Voxel patch, int radius);

} // namespace lacuna::patches
