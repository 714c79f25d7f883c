#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/noise_estimate.h>

// Blocks of an image in the cosine transform, where noise of any grain is nearly uncorrelated.

namespace lacuna::noise {

inline bool isFromScanner(const Image& image) {
    return image.extent().isVolume() || image.metadata().affine;
}

struct Block {
    Voxel centre;
    /// The mean real value, over all channels.
    double level = 0;
    /// The squared coefficients, x fastest.
    std::vector<float> power;
};

struct Blocks {
    Voxel sides;
    std::vector<Block> all;
};

/// Which blocks to take.
struct BlockChoice {
    Voxel sides;
    int count = 0;
    /// Of a colour image, the colour differences in place of the brightness.
    bool chroma = false;
    /// That of the known values. Blocks that often touch its ends are padded or clipped, and are left out.
    Range range;
};

/// Wholly known blocks from seeded random places.
Blocks sampleBlocks(const Image& image, const Mask& missing, const BlockChoice& choice,
                    const std::stop_token& stop);

/// The orthonormal DCT-II of a block, with x fastest.
std::vector<double> cosineTransform(std::vector<double> values, Voxel sides);

/// The variance of each cosine coefficient of a line whose correlation at 1, 2, ... pixels is given.
std::vector<double> cosinePowers(const std::vector<double>& correlation, int length);

/// The same for a block, with a deviation of 1.
std::vector<double> cosinePowers(const NoiseGrain& grain, Voxel sides);

/// The distance of each coefficient from the mean, in cycles for the finest voxel side.
std::vector<double> frequencies(Voxel sides, const Spacing& spacing);

} // namespace lacuna::noise
