#pragma once

#include <lacuna/patches/round.h>
#include <lacuna/patches/tiling/tile.h>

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

/// A patch of another view. Its pixel i is corner[pixels[i]], and its channels lie a tile's plane apart.
struct ViewedPatch {
    float distance = 0;
    const float* corner = nullptr;
    const int* pixels = nullptr;
};

/// Finds the like of a square patch in the reduced tile, and mirrored or turned in the tile itself. It keeps
/// scratch space, so each thread needs its own.
class ViewSearch {
public:
    /// How a distance is taken: as in Search, and then (d + base) (1 + perFlaw flaws).
    struct Measure {
        float importance = 1;
        float base = 0;
        float perFlaw = 0;
    };

    /// The nearest patches within `limit`, at most a group's size of them. They are valid until the next
    /// call.
    std::span<const ViewedPatch> find(const Tile& tile, const ReducedTile& reduced,
                                      const Footprint& footprint, const Grouping& grouping, Voxel reference,
                                      const Measure& measure, float limit);

private:
    void layOut(int side, int stride);
    /// Leaves the distances to the patches at `corners` of `guide`, with `columns` to a row.
    void compare(const Tile& tile, int origin, const std::vector<int>& pixels, const float* guide,
                 const Box& corners, int columns, float importance);

    int side_ = 0;
    int stride_ = 0;
    /// For each symmetry of the square, where its pixels lie.
    std::array<std::vector<int>, mostViews> symmetries_;
    /// The reference's pixels, the filled ones first.
    std::vector<int> order_;
    int filled_ = 0;
    std::vector<int> places_;
    Buffer turned_;
    Buffer distances_;
    std::vector<ViewedPatch> found_;
};

} // namespace lacuna::patches
