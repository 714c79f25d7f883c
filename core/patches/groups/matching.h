#pragma once

#include <lacuna/patches/round.h>
#include <lacuna/patches/tiling/tile.h>

#include <cstdint>

namespace lacuna::patches {

/// Similar patches, the grouping's movedSize nearest first. The reference patch is one of those.
struct Group {
    /// Offsets of the patches' corners in a plane of the tile.
    std::vector<int> offsets;
    /// How much each patch counts in the group's mean and covariance. They add up to 1.
    std::vector<float> weights;
    int moved = 0;
};

/// Finds groups in one tile. It keeps scratch space, so each thread needs its own.
class Matcher {
public:
    /// `footprint` is that of the grouping's patch in this tile.
    const Group& match(const Tile& tile, const Footprint& footprint, const Grouping& grouping,
                       Voxel reference);

private:
    void measure(const Tile& tile, const Footprint& footprint, const Grouping& grouping, Voxel reference);
    void rank(const Tile& tile, const Footprint& footprint, const Grouping& grouping, Voxel reference);
    void select(const Grouping& grouping);
    /// Where a candidate's distance is.
    int indexOf(Voxel corner) const;

    Box candidates_;
    int columns_ = 0;
    std::int32_t indexBits_ = 0;
    std::vector<int> pixels_;
    Buffer distances_;
    std::vector<std::int32_t> keys_;
    std::vector<std::int32_t> chosen_;
    std::vector<std::int32_t> nearest_;
    /// The offset in the tile of each row of candidates.
    std::vector<int> rowOffsets_;
    /// The last keys of the previous group and of its moved patches, which speed up the search for the next.
    std::int32_t limit_ = 0;
    std::int32_t movedLimit_ = 0;
    Group group_;
};

} // namespace lacuna::patches
