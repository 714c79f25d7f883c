#pragma once

#include <lacuna/imaging/box.h>

#include <vector>

namespace lacuna::patches {

/// A reduced picture, and the seven ways to mirror and turn a square.
constexpr int mostAugmentations = 8;

/// How groups of one patch shape are formed and weighed. Lengths are in voxels along each axis.
struct Grouping {
    Voxel patch = {8, 8, 1};
    /// The distance between reference patches, at most `patch`.
    Voxel spacing = {8, 8, 1};
    /// Each number shifts the grid of reference patches in its own way.
    int phase = 0;
    Voxel radius = {15, 15, 0};
    /// How many patches give a group its covariance, and how many of the nearest are then moved by it.
    int groupSize = 60;
    int movedSize = 16;
    float p = 0;
    /// The smoothing level ε.
    float smoothing = 0.1F;
    /// Whether calm groups get a lower ε than busy ones.
    bool followsContrast = true;
    /// Whether a patch that is wholly missing may start a group. Small ones would only echo the first fill.
    bool entersHoles = true;
    /// Whether the other channels have no say in a match.
    bool matchesFirstChannel = false;
    /// How many augmentations add patches to a group. Only square patches of a picture have any.
    int augmentations = 0;

    /// The number of voxels in a patch.
    int order() const { return patch.x * patch.y * patch.z; }
    /// Whether p is so small that the logarithm stands for it.
    bool logarithmic() const { return p < 1e-3F; }
};

/// From this many IRLS iterations on, each may do less. More would only fit the groups better than they
/// deserve.
constexpr int manyIterations = 10;

/// One iteration of iteratively reweighted least squares (IRLS): block matching, weighting and solving.
struct IrlsIteration {
    std::vector<Grouping> groupings;
    /// Of conjugate gradients.
    int steps = 4;
    /// The share of the last IRLS iteration's change that is repeated before this one.
    float momentum = 0;
    /// How much copied texture wide holes get after this IRLS iteration, which must then be the last.
    float texture = 0;

    float smoothing() const { return groupings.front().smoothing; }
    Voxel patch() const { return groupings.front().patch; }
    /// How far from a voxel the groups that move it mostly lie.
    Voxel reach() const { return groupings.front().radius + patch(); }
};

/// One iteration of denoising: block matching, and shrinkage of each group.
struct DenoisingIteration {
    /// Its `smoothing` is the deviation of the noise that the filter assumes.
    Grouping grouping;
    /// The share of the noise that the data still holds before the denoising iteration, and after it.
    float left = 1;
    float leftAfter = 1;
    /// The factor on the variance of that noise.
    float threshold = 1;
    /// Patches are matched in the estimate, with this share of the data's noise.
    float noiseInMatch = 0;
    /// If positive, the network makes the estimate in place of the groups, from so many turned copies, up to
    /// four.
    int augmentations = 0;
    /// The share of the last estimate that stays in the new one.
    float pilotShare = 0;

    /// The first denoising iteration has no estimate yet, and makes one.
    bool isFirst() const { return grouping.phase == 0; }
};

} // namespace lacuna::patches
