#pragma once

#include <lacuna/imaging/box.h>

namespace lacuna {

/// Convolves with a Gaussian of these deviations, in voxels. Beyond the grid all is zero.
Grid<float> blurred(Grid<float> values, const Spacing& deviations);

/// The mean of the values around each voxel, under that Gaussian and these weights. It is NaN where no weight
/// is within reach.
Grid<float> localMean(Grid<float> values, const Grid<float>& weights, const Spacing& deviations);

} // namespace lacuna
