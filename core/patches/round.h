#pragma once

#include <vector>

// Not installed.

namespace lacuna::patches {

/// How groups of one patch size are formed and weighed.
struct Grouping {
    int patchSize = 8;
    /// The distance between reference patches, at most patchSize.
    int spacing = 8;
    /// Each number shifts the grid of reference patches in its own way.
    int phase = 0;
    int radius = 15;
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

    /// Whether p is so small that the logarithm stands for it.
    bool logarithmic() const { return p < 1e-3F; }
};

/// The settings of one round of matching, weighting and solving.
struct Round {
    std::vector<Grouping> groupings;
    /// Of conjugate gradients.
    int steps = 4;
    /// The share of the last round's change that is repeated before this one.
    float momentum = 0;
    /// How much copied texture wide holes get after this round, which must then be the last.
    float texture = 0;

    float smoothing() const { return groupings.front().smoothing; }
    /// How far from a pixel the groups that move it mostly lie.
    int reach() const { return groupings.front().radius + groupings.front().patchSize; }
};

} // namespace lacuna::patches
