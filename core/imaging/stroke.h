#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/vector3.h>

namespace lacuna {

/// The path of an ellipsoid. Lengths are in voxels, and voxel (0, 0, 0) is the cube from 0 to 1.
struct Stroke {
    Vector3 from;
    Vector3 to;
    Vector3 radii;
};

/// Sets the voxels whose centres the stroke touches, and the one at its end. Returns how many changed.
std::size_t paint(Mask& mask, const Stroke& stroke, bool missing);

/// A box around all that paint() may change.
Box boundsOf(const Stroke& stroke);

} // namespace lacuna
