#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/pipeline/restoration.h>
#include <lacuna/pipeline/series.h>

namespace lacuna {

/// The deviation of the noise that a run assumed at each pixel, in real values, with the scene's geometry.
/// For Rician noise it is that of either part. Throws Error if the run did not denoise.
Image noiseImage(const Scene& scene, const Restoration& result);

/// For frames that were restored together: the singular values of the block around a voxel, over all frames,
/// with the Marchenko-Pastur edge as the bound. `estimate` gives a frame's value at a voxel that it lacks.
/// `noise` and `map` are those of the Restoration.
struct BlockSpectrum {
    IterationRecord record;
    Box block;
};
BlockSpectrum blockSpectrum(const Series& series, Voxel centre, const NoiseLevel& noise, const Image& map,
                            const std::function<double(int, Voxel)>& estimate);

/// A float32 image of these values, with the geometry of `like`.
Image floatImage(const Grid<float>& values, const Image& like);

} // namespace lacuna
