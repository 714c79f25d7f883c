#pragma once

#include <lacuna/patches/iteration.h>
#include <lacuna/patches/tiling/tile.h>

// Patch augmentation: block matching also looks in reduced, mirrored and turned copies of the picture.

namespace lacuna::patches {

/// A picture's tile at two thirds of its size, in the tile's own layout. An edge looks the same there, but
/// its filled pixels have been averaged with known ones.
class ReducedTile {
public:
    void set(const Tile& tile);

    Voxel sides() const { return sides_; }
    const float* estimate() const { return estimate_.data(); }
    const float* guide() const { return guide_.data(); }

private:
    Voxel sides_;
    Buffer estimate_;
    Buffer guide_;
};

/// A patch of an augmented copy. Its pixel i is corner[pixels[i]], and its channels lie a tile's plane apart.
struct AugmentedPatch {
    float distance = 0;
    const float* corner = nullptr;
    const int* pixels = nullptr;
};

/// Finds the like of a square patch in the reduced tile, and mirrored or turned in the tile itself. It keeps
/// scratch space, so each thread needs its own.
class AugmentedSearch {
public:
    /// How a distance is taken: as in Search, and then (d + base) (1 + perFlaw flaws).
    struct Measure {
        float importance = 1;
        float base = 0;
        float perFlaw = 0;
    };

    /// The nearest patches within `limit`, at most a group's size of them. They are valid until the next
    /// call.
    std::span<const AugmentedPatch> find(const Tile& tile, const ReducedTile& reduced,
                                         const Footprint& footprint, const Grouping& grouping,
                                         Voxel reference, const Measure& measure, float limit);

private:
    void layOut(int side, int stride);
    /// Leaves the distances to the patches at `corners` of `guide`, with `columns` to a row.
    void compare(const Tile& tile, int origin, const std::vector<int>& pixels, const float* guide,
                 const Box& corners, int columns, float importance);

    int side_ = 0;
    int stride_ = 0;
    /// For each symmetry of the square, where its pixels lie.
    std::array<std::vector<int>, mostAugmentations> symmetries_;
    /// The reference's pixels, the filled ones first.
    std::vector<int> order_;
    int filled_ = 0;
    std::vector<int> places_;
    Buffer turned_;
    Buffer distances_;
    std::vector<AugmentedPatch> found_;
};

} // namespace lacuna::patches
