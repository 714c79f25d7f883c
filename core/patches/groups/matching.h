#pragma once

#include <lacuna/patches/groups/augmentation.h>

#include <cstdint>

// Block matching: the search for similar patches, on which non-local self-similarity rests.

namespace lacuna::patches {

/// Similar patches, the grouping's movedSize nearest first. The reference patch is one of those.
struct Group {
    /// Offsets of the patches' corners in a plane of the tile.
    std::vector<int> offsets;
    /// Patches of augmentations, which inform the group but are never moved.
    std::span<const AugmentedPatch> augmented;
    /// How much each patch of both kinds counts in the group's mean and covariance. They add up to 1.
    std::vector<float> weights;
    /// One over the mean weight of the tile's own patches.
    float perWeight = 1;
    int moved = 0;
};

/// Finds groups in one tile. It keeps scratch space, so each thread needs its own.
class Matcher {
public:
    /// `footprint` is that of the grouping's patch in this tile.
    const Group& match(const Tile& tile, const Footprint& footprint, const Grouping& grouping,
                       Voxel reference);
    /// Adds the grouping's augmentations to the group that match() has just returned for the same arguments.
    void addAugmented(const Tile& tile, const ReducedTile& reduced, const Footprint& footprint,
                      const Grouping& grouping, Voxel reference);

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
    /// The sum of the group's weights before they were scaled.
    float total_ = 0;
    AugmentedSearch augmentedSearch_;
    Group group_;
};

} // namespace lacuna::patches
