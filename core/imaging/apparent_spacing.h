#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/image.h>

namespace lacuna {

/// How far apart a volume's voxels are along each axis, judged by the known values alone: the distance along
/// the rougher of the other axes at which voxels differ as much as neighbours do along this one, and at
/// least 1. Noise adds alike to both, so it does not mislead. It is infinite for an axis along which
/// neighbours are unrelated, and NaN if too few voxels are known to tell. `missing` may be null.
Spacing apparentSpacing(const Image& volume, const Mask* missing);

} // namespace lacuna
