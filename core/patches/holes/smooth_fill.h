#pragma once

#include <lacuna/patches/field.h>

#include <stop_token>

namespace lacuna::patches {

/// 2 along each axis that is longer than one voxel, and 1 along the others.
Voxel halving(const Extent& extent);

/// Each voxel is the mean of the known ones in a block of `factors`, each 1 or 2; or 0 if there are none.
Channels halveValues(const Channels& values, const Mask& missing, Voxel factors,
                     const std::stop_token& stop = {});
/// A voxel is missing if its block has no known voxel, or less than the share `needed`.
Mask halveMask(const Mask& missing, Voxel factors, double needed, const std::stop_token& stop = {});

/// Sets the missing voxels by linear interpolation of a copy that was halved along some axes.
void fillFromHalf(const Channels& half, const Mask& missing, Channels& values,
                  const std::stop_token& stop = {});

/// Replaces all values by local means of those outside the hole, carried smoothly into it.
void averageIntoHole(Channels& values, const Mask& hole, const Spacing& spacing, const std::stop_token& stop);

/// Fills the missing voxels with a thin plate under slight tension, coarse to fine.
void fillSmoothly(Channels& values, const Mask& missing, const Spacing& spacing, const std::stop_token& stop);

} // namespace lacuna::patches
