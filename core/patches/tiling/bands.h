#pragma once

#include <lacuna/patches/iteration.h>
#include <lacuna/patches/tiling/tile.h>

namespace lacuna::patches {

/// Reference patches that one thread works on. Bands depend on the tile alone and are added up in order, so
/// no sum depends on the number of threads.
struct Band {
    std::vector<Voxel> references;
    /// The part of a plane that the band's patches can reach.
    int first = 0;
    int length = 0;

    /// Adds a plane of the band's own to `run`, which holds the tile's floats from `begin` to `end`.
    void addTo(float* run, int begin, int end, const float* plane) const;
};

/// The patches on the grouping's grid that touch `core` and are wanted.
std::vector<Band> layBands(const Tile& tile, const Box& core, const Grouping& grouping,
                           const std::function<bool(Voxel)>& wanted);

} // namespace lacuna::patches
