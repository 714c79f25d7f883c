#pragma once

#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/series/stack.h>

namespace lacuna::series {

/// The noise of all frames of a series, in real values.
struct NoiseMap {
    /// Its `sigma` is the median of the map where the signal is.
    NoiseLevel model;
    /// NoiseLevel::sigma at each voxel.
    Grid<float> sigma;

    /// The deviation of the samples of a voxel with this mean. Rician noise is weaker where it is dark.
    double deviationAt(Voxel at, double mean) const;
};

/// With fewer frames, the signal may well fill all of a block's components.
inline constexpr int framesForOwnNoise = 8;

/// Measures the noise in the components of each block that lie under the Marchenko-Pastur edge (Veraart and
/// others, 2016). `known` counts each voxel's frames that were measured and not filled in.
NoiseMap measureNoise(const Stack& stack, const Mask& live, const Grid<float>& known, Rician rician,
                      const std::stop_token& stop);

/// The map of a model that was given, or was estimated from single frames.
NoiseMap mapOfModel(const NoiseLevel& model, const Grid<float>& means);

/// Each voxel's mean over the frames.
Grid<float> meansOf(const Stack& stack, const std::stop_token& stop);

} // namespace lacuna::series
